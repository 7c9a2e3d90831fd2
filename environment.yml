# The same pins as `make`, for conda users. While this environment is active, `make` uses it.
name: lefs
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
