# Builds a wheel for each system, runs this repository's specs from it, and for a tag publishes them all.
# Publishing needs the environment `pypi` to be set up as a trusted publisher of the package.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.system }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - name: Build and try the manylinux wheel
        if: runner.os == 'Linux'
        run: .ci/wheel
      - name: Build and try the wheel
        if: runner.os != 'Linux'
        run: |
          python -m pip install maturin==1.17.3
          maturin build --release --locked --out dist
          python -m pip install --no-index dist/*.whl
          conform --deny-warnings
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.system }}
          path: dist/*.whl
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: wheel
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: wheel-*
          path: dist
          merge-multiple: true
      - name: Check that the tag is the wheels' version
        run: ls dist/spec_conform-"${GITHUB_REF_NAME#v}"-*.whl
      - uses: pypa/gh-action-pypi-publish@release/v1
