# One job draws all of a study's figures, since starting matplotlib costs more than drawing one.
for study, figures in plan.figures.items():
    if not figures:
        continue

    rule:
        name:
            f"figures_{study.replace('-', '__')}"
        input:
            paths.of(study, "results.h5"),
            paths.of(study, "thresholds.h5"),
            plan.versions[f"{study}/figures"],
        output:
            [
                report(paths.of(study, f"{figure}.png"), category=study, labels={"figure": figure})
                for figure in figures
            ],
            [paths.of(study, f"{figure}.{kind}") for figure in figures for kind in ("pdf", "csv")],
        log:
            paths.log(f"{plan.config.scale}/{study}/figures"),
        group:
            job_requests.groups["analysis"]
        localrule: True
        conda:
            CONDA_ENVIRONMENT
        resources:
            **asking(lambda wildcards, study=study: job_requests.reading(study)),
        params:
            awarenet=plan.command,
            study=study,
        message:
            "Drawing the figures of {params.study}"
        shell:
            "{params.awarenet} {log:q} figures {params.study}"
