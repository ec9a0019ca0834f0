# The rules' environment, for `--sdm conda`. They take the library from the checkout.
# Generated from requirements.lock by `make lock`.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - certifi==2026.10.19.post1
      - cftime==1.6.7
      - contourpy==1.3.3 ; python_full_version < '3.12'
      - contourpy==1.4.0 ; python_full_version >= '3.12'
      - cycler==0.12.1
      - et-xmlfile==2.0.0
      - filelock==4.7.0
      - finufft==2.6.0
      - fonttools==4.69.1
      - h5netcdf==1.9.0
      - h5py==3.16.0
      - kiwisolver==1.5.1
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - netcdf4==1.7.6
      - numba==0.68.1
      - numpy==2.4.6 ; python_full_version < '3.12'
      - numpy==2.5.5 ; python_full_version >= '3.12'
      - openpyxl==3.1.5
      - packaging==25.0
      - pandas==3.1.2
      - pillow==13.0.0
      - pyparsing==3.3.4
      - python-dateutil==4.0.0
      - scipy==1.17.1 ; python_full_version < '3.12'
      - scipy==1.18.1 ; python_full_version >= '3.12'
      - threadpoolctl==3.8.0
      - tzdata==2026.6
      - xarray==2026.9.0 ; python_full_version < '3.12'
      - xarray==2026.12.0 ; python_full_version >= '3.12'
