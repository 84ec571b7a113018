rule networks:
    output:
        paths.networks("{ensemble}"),
    log:
        paths.log("networks/{ensemble}"),
    group:
        job_requests.groups["networks"]
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    resources:
        **asking(lambda wildcards: job_requests.networks(wildcards.ensemble)),
        network_builds=1,
    params:
        awarenet=plan.command,
        study=lambda wildcards, output: plan.ensembles[wildcards.ensemble],
    message:
        "Building networks for {params.study}"
    shell:
        "{params.awarenet} {log:q} networks {params.study} {wildcards.ensemble}"


rule fetch_networks:
    """Download the four real networks from their publishers into `network_dir`."""
    log:
        paths.log("fetch_networks"),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    params:
        awarenet=plan.command,
    shell:
        "{params.awarenet} {log:q} fetch"
