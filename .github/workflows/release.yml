# Builds, installs and smoke-tests each installer. A tag such as v1.2.0 also drafts a release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs only where glibc is as new as its builder's.
        # So these are the oldest images that GitHub has not deprecated. macos-15 is Apple silicon:
        # numba no longer makes wheels for Intel Macs.
        os: [ubuntu-24.04, windows-latest, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        shell: bash
        run: grep -F "version = \"${GITHUB_REF_NAME#v}\"" pyproject.toml

      - name: Install an X server for the tests
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y xvfb
      - name: Install Inno Setup
        if: runner.os == 'Windows'
        run: choco upgrade innosetup --yes --no-progress

      - name: Build
        run: python installers/bundle.py
        env:
          TAUPAINT_INSTALL_LIBRARIES: "yes"

      - name: Test the package and the archive
        if: runner.os == 'Linux'
        run: |
          sudo apt-get install -y ./dist/*.deb
          xvfb-run -a python installers/smoke.py /usr/bin/taupaint
          sudo apt-get remove -y taupaint
          tar -xzf dist/*.tar.gz -C "$RUNNER_TEMP"
          xvfb-run -a python installers/smoke.py "$RUNNER_TEMP"/taupaint-*/taupaint
      - name: Test the installer
        if: runner.os == 'Windows'
        run: |
          $place = Join-Path $env:RUNNER_TEMP TauPaint
          $options = "/VERYSILENT", "/SUPPRESSMSGBOXES", "/CURRENTUSER", "/DIR=$place"
          $setup = Start-Process (Get-Item dist/*-setup.exe).FullName $options -Wait -PassThru
          if ($setup.ExitCode) { exit $setup.ExitCode }
          python installers/smoke.py (Join-Path $place taupaint.exe)
      - name: Test the disk image
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -readonly -nobrowse -mountpoint "$RUNNER_TEMP/image"
          ditto "$RUNNER_TEMP/image/TauPaint.app" "$RUNNER_TEMP/TauPaint.app"
          hdiutil detach "$RUNNER_TEMP/image"
          python installers/smoke.py "$RUNNER_TEMP/TauPaint.app/Contents/MacOS/taupaint"

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ runner.os }}
          if-no-files-found: error
          path: |
            dist/*.deb
            dist/*.tar.gz
            dist/*-setup.exe
            dist/*.dmg

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: files
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          (cd files && sha256sum -- * > ../SHA256SUMS)
          gh release create "$GITHUB_REF_NAME" files/* SHA256SUMS --draft --generate-notes
