rule page:
    input:
        paths.claims,
        plan.figure_files("png"),
        [paths.of(study, "cost.json") for study in plan.studies],
        plan.versions["report"],
    output:
        paths.report,
    log:
        paths.log(f"{plan.config.scale}/report"),
    group:
        job_requests.groups["summary"]
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    resources:
        **asking(lambda wildcards: job_requests.reading(*plan.studies)),
    params:
        awarenet=plan.command,
    message:
        "Writing the report"
    shell:
        "{params.awarenet} {log:q} report"
