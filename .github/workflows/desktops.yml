# The way in that takes only pip, on each desktop. .ci/run has the whole suite, for Debian.
name: Desktops

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: "17"
      - name: Run the demo from a wheel, and verify C with an empty PATH
        run: python .ci/wheel_demo.py
      - name: Install the checkout
        run: python -m pip install -c constraints.txt -e ".[mcu]" hypothesis pytest
      - name: Test pipes and serial ports
        run: python -m pytest -m "not slow" tests/cli/test_pipe.py tests/cli/test_cable.py
