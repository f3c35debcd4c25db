"""Settings for the short processes that are liebig's own: the command, and each job."""

import atexit
import gc
import os


def hurry() -> None:
    """Tune the garbage collector and BLAS for a short process.

    Call it before the numerical libraries are imported, since BLAS reads its setting as it loads.
    """
    # Imports and SymPy make millions of lasting objects, which the collector would scan again and
    # again, and once more at the end.
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    # The matrices are tiny, and BLAS's spare threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
