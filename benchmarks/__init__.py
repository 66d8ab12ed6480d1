"""Scripts that measure the figures in docs/validation.md. `benchmarks.figures` runs them."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
