# To work in: conda env create -f envs/vectomo.yaml && conda activate vectomo
name: vectomo
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python=3.11
  - editables==0.6
  - filelock==4.7.0
  - finufft==2.6.0
  - h5netcdf==1.9.0
  - h5py==3.16.0
  - hatchling==1.33.0
  - hypothesis==6.177.1
  - matplotlib-base==3.11.2
  - numba==0.68.1
  - numpy==2.4.6
  - pandas==3.1.2
  - py-rattler==0.28.0
  - pydantic==2.14.4
  - pytest==9.2.0
  - pyyaml==6.0.5
  - rich==15.0.0
  - scipy==1.17.1
  - snakemake==9.27.2
  - snakemake-executor-plugin-slurm==2.8.0
  - threadpoolctl==3.8.0
  - typer==0.29.5
  - xarray==2026.9.0
  - pip
  - pip:
      - --editable ..
