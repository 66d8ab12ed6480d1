"""Scripts that measure the figures in docs/. Run them as `python -m benchmarks.NAME`."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
