# snakemake --profile slurm, from a login node. See docs/cluster.md.

# ---- Your site ----
set-resources:
  simulate:
    tasks: 32 # MPI ranks per job, 2 or more; SLURM spreads them over nodes as needed
    mpi: "'srun --mpi=pmi2'" # the launcher: pmi2 for the mpich wheel, often pmix for a site's MPI
    # slurm_partition: "'compute'"
    # slurm_account: "'my-project'"
jobs: 50 # in the queue at once
local-cores: 2 # for the small jobs, which run on the login node

# ---- Seldom changed ----
executor: slurm
set-threads:
  simulate: 1 # one CPU per rank
slurm-status-command: squeue # sacct hangs where the site keeps no accounting
retries: 2 # each with twice the time and more memory, going on from what was saved
latency-wait: 60
