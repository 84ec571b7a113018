# Snakemake always loads this one, and it overrides the named profiles: keep executor and cores out.
rerun-incomplete: true # after a kill, redo a half-finished job without asking
