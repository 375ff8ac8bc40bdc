# CONTRIBUTING.md says where these jobs have really run.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - name: Linters, tests, and parity from the fixtures
        run: bash .ci/run

  elsewhere:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, python: "3.11", session: tests }
          - { os: macos-latest, python: "3.11", session: tests }
          - { os: ubuntu-latest, python: "3.14", session: tests } # the newest with every extra
          - { os: ubuntu-latest, python: "3.11", session: lowest(floors) }
          - { os: ubuntu-latest, python: "3.11", session: lowest(platemo) }
          - { os: ubuntu-latest, python: "3.11", session: docs }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install nox
      - run: python -m nox -s "${{ matrix.session }}"
