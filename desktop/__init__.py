"""The window and the command line. Mathematics and file parsing belong in `core`."""

import os

VERSION = "1.2.0"

# Our matrices are small: BLAS threads would only fight the window for the cores. Read when numpy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
