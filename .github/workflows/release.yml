# Builds what a release would hold, and keeps it as the run's artifacts. It publishes nothing.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - name: Build the programs and the library for C
        run: |
          cargo build --locked --release --bins --package irsmd
          tools/package/c
          suffix=$([[ $RUNNER_OS == Windows ]] && echo .exe || true)
          tar -czf dist/irsmd-programs.tar.gz LICENSE THIRD-PARTY-NOTICES -C target/release "irsmd$suffix" "irsmd-train$suffix"
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          manylinux: "2_28"
          args: --locked --release --out dist --target-dir target/wheel
      - name: Try the wheel
        run: |
          pip install dist/*.whl
          irsmd-train --data datasets/tickets.csv -o tickets.model
          python -c "import irsmd; assert irsmd.Scorer.load('tickets.model').classify('My parcel is late')[0][0] == 'delivery'"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - name: Build the source distribution
        uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - name: Try the source distribution
        run: |
          pip install dist/*.tar.gz
          irsmd-train --data datasets/tickets.csv -o tickets.model
          python -c "import irsmd; assert irsmd.Scorer.load('tickets.model').classify('My parcel is late')[0][0] == 'delivery'"
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist

  npm:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup target add wasm32-unknown-unknown
      - run: tools/package/npm
      - uses: actions/upload-artifact@v4
        with:
          name: npm
          path: dist
