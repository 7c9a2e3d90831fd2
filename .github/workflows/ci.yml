name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: .ci/run

  # The commands of docs/reproducing.md that need no make.
  sample:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: python -m pip install -r requirements.txt -e .
      - run: python scripts/reproduce.py --profile quick --notebooks "01_model 05_comparison 07_optimality your_shop"
      - run: python -m pytest -q -n auto tests/paper tests/model tests/heuristics tests/io tests/test_equations.py
      - run: python -m pytest -q --nbval --nbval-current-env notebooks/01_model.ipynb
      - run: lefs solve data/examples/orders.xlsx --start 2027-03-22 --out plan.html --out plan.xlsx
