"""Each module prints one table of docs/figures.md: `python -m benchmarks.NAME`."""

import os

# As on the command line.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
