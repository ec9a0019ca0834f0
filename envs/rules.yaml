# The rules' environment, for `--sdm conda`. The scripts take the library from the checkout.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - filelock==4.7.0
  - finufft==2.6.0
  - h5netcdf==1.9.0
  - h5py==3.16.0
  - matplotlib-base==3.11.2
  - numba==0.68.1
  - numpy==2.4.6
  - pandas==3.1.2
  - scipy==1.17.1
  - threadpoolctl==3.8.0
  - xarray==2026.9.0
