name: Test and build

on: [push, pull_request]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-24.04
    # The app needs a glibc as new as the one it is built with. Debian 12 has 2.36, and the runner 2.39.
    container:
      image: python:3.11-bookworm
      options: --init
    steps:
      - uses: actions/checkout@v7
      - name: Lint and test
        run: bash .ci/run
      - name: Build the app
        run: python run.py bundle
      - name: Drive the built app
        run: |
          apt-get update -qq
          DEBIAN_FRONTEND=noninteractive apt-get install -y -qq xdotool openbox
          python run.py test -n0 tests/bundle_check.py
      # An archive keeps the executable bits and links, which an upload loses.
      - name: Pack
        run: tar -C dist -czf Slotwise-linux.tar.gz Slotwise
      - uses: actions/upload-artifact@v7
        with:
          name: Slotwise-Linux
          path: Slotwise-linux.tar.gz

  lower-bounds:
    runs-on: ubuntu-24.04
    container:
      image: python:3.11-bookworm
      options: --init
    steps:
      - uses: actions/checkout@v7
      - name: Install what Qt needs
        run: |
          apt-get update -qq
          DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
            fonts-dejavu-core libdbus-1-3 libegl1 libfontconfig1 libgl1 libglib2.0-0 libx11-6 libx11-xcb1 \
            libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 \
            libxcb-shape0 libxcb-sync1 libxcb-xfixes0 libxcb-xkb1 libxkbcommon-x11-0 libxkbcommon0 xauth xvfb
      - name: Test with each dependency at its lower bound
        run: python run.py oldest

  windows-and-macos:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Test
        run: python run.py test
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --no-progress
      - name: Build the app
        run: python run.py bundle
      - name: Pack
        run: |
          mkdir packed
          case "$RUNNER_OS" in
            macOS) ditto -c -k --keepParent dist/Slotwise.app packed/Slotwise-macos.zip ;;
            Windows) cp dist/Slotwise-Setup.exe packed/ ;;
          esac
      - uses: actions/upload-artifact@v7
        with:
          name: Slotwise-${{ runner.os }}
          path: packed/
