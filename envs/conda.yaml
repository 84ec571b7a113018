# From the repository's root: conda env create --file envs/conda.yaml
# conda provides Python, and pip the same pinned packages as `make`. See docs/cluster.md.
name: awarenet
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable ..
