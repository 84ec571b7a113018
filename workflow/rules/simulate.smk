# A resource cannot read another, and the wall time depends on the ranks that the profile sets.
RANKS = ranks_set_by(workflow.resource_settings.overwrite_resources)


rule simulate:
    """One batch across MPI ranks. Its cells go into the store; the output is only a receipt."""
    input:
        lambda wildcards: [
            ancient(str(path)) for path in plan.networks_of([plan.batch(wildcards.batch)])
        ],
    output:
        paths.receipt("{batch}"),
    log:
        paths.log("simulate/{batch}"),
    priority: 1  # first, so that the small jobs can then share the cores
    conda:
        CONDA_ENVIRONMENT
    # Locally a batch takes every core, as one rank each. The SLURM profile overrides this.
    threads: 256
    resources:
        mpi=local_launcher(),
        tasks=lambda wildcards, threads: threads,
        runtime=lambda wildcards, attempt: plan.batch(wildcards.batch).minutes(RANKS, attempt),
        mem_mb_per_cpu=lambda wildcards, attempt: plan.batch(wildcards.batch).megabytes(attempt),
    params:
        awarenet=plan.command,
        study=lambda wildcards, output: plan.batches[wildcards.batch][0],
    message:
        "Simulating a batch of {params.study} on {resources.tasks} ranks"
    shell:
        "{resources.mpi} -n {resources.tasks} "
        "{params.awarenet} {log:q} simulate {params.study} {wildcards.batch} {resources.tasks}"
