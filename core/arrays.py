"""Short names for array types, and the late loading of scipy.

Modules `import scipy` alone and reach `scipy.fft` and the rest through it. That defers the slow imports
to first use, so the window can show before them.
"""

import threading
from typing import Any

from numpy.typing import NDArray

# The names are for the reader: numpy's own dtype annotations reject much correct code.
Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]

_loading = threading.Lock()


def load_scipy() -> None:
    """Load scipy's parts now: before a timing, and before two threads could race to import them."""
    with _loading:
        import scipy.fft
        import scipy.linalg
        import scipy.optimize
        import scipy.sparse
        import scipy.special  # noqa: F401
