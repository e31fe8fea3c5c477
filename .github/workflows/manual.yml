name: manual
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: read
jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install ".[doc]"
      - uses: actions/cache@v5
        with:
          path: ~/mne_data
          key: eegmat-1.0.0
      - name: Fetch the real EEG for the tutorials
        run: python -c "import mne_nonlin as nl; nl.datasets.fetch_eegmat(range(12))"
      - run: sphinx-build -W doc doc/_build
      - uses: actions/upload-artifact@v7
        with:
          name: manual
          path: doc/_build
