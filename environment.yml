# The same pins as `make`, for conda users. The tests check this file; conda has not been run on it.
name: lefs
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
