# snakemake --profile local: all cores of this machine, one MPI rank on each.
cores: all
