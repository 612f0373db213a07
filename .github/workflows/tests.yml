name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  install:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          # Both go on the path. The last is `python`, on which the old pips still run.
          python-version: |
            3.15
            3.11
      - run: python .ci/check_install.py

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    # Windows and macOS are untried. Remove this line once they have passed.
    continue-on-error: ${{ matrix.os != 'ubuntu-latest' }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v6
        with:
          node-version: "22"
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y glpk-utils
      - run: npm --prefix book/live ci
      - run: npm --prefix book/live run lint
      - run: python -m pip install -c constraints.txt -e ".[dev]"
      - run: chplib params expansion
      - run: chplib run expansion -p years 3 --out results/three-years
      - run: python -m pytest -n 2
        env:
          PYTHONUTF8: "1"  # the tests read pages as text; the steps above keep Windows' code page
