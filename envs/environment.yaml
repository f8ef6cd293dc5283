# conda env create --file envs/environment.yaml, then `pip install --no-deps --editable .` inside it.
name: kuranet
channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python>=3.11
  - pip
  - defusedxml>=0.7
  - h5py>=3.11
  - markdown-it-py>=3
  - matplotlib-base>=3.9
  - numba>=0.62
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - psutil>=6
  - pyarrow>=17
  - pydantic>=2.11
  - pyyaml>=6
  - rich>=13
  - scipy>=1.15
  - snakemake-minimal>=9.27,<9.28
  - threadpoolctl>=3.5
  - typer>=0.21
  - xlrd>=2.0.1
