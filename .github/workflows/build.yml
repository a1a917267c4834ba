name: Test and build

on: [push, pull_request]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Lint and test
        if: runner.os == 'Linux'
        run: bash .ci/run
      - name: Test
        if: runner.os != 'Linux'
        run: python run.py test

      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --no-progress
      - name: Build the app
        run: python run.py bundle
      - name: Drive the built app
        if: runner.os == 'Linux'
        run: sudo apt-get install -y xdotool openbox && python run.py test -n0 tests/bundle_check.py

      # Archives keep the executable bits and links, which uploads lose.
      - name: Pack
        run: |
          mkdir packed
          case "$RUNNER_OS" in
            Linux) tar -C dist -czf packed/Slotwise-linux.tar.gz Slotwise ;;
            macOS) ditto -c -k --keepParent dist/Slotwise.app packed/Slotwise-macos.zip ;;
            Windows) cp dist/Slotwise-Setup.exe packed/ ;;
          esac
      - uses: actions/upload-artifact@v4
        with:
          name: Slotwise-${{ runner.os }}
          path: packed/
