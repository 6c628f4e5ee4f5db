"""Process settings that only work if they are made before NumPy, Numba or h5py is imported."""

import hashlib
import os
import sys
import tempfile
from pathlib import Path

from hgocean.resources import PACKAGE, cache_folder

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def prepare_process() -> None:
    """What the user has set is kept."""
    if not any(name in os.environ for name in _THREADS):
        os.environ.update(dict.fromkeys(_THREADS, "1"))  # the ranks fill the cores
    # Debian's h5py loads its serial build unless it sees mpirun, and it does not know srun.
    if any(name in os.environ for name in ("PMIX_RANK", "PMI_RANK")):
        os.environ.setdefault("H5PY_ALWAYS_USE_MPI", "1")


def prepare_kernels(compiled: bool) -> None:
    if "numba" in sys.modules:
        return
    if not compiled:
        os.environ.setdefault("NUMBA_DISABLE_JIT", "1")
    # Numba notices a change only in a kernel's own file, not in those that it calls.
    sources = b"".join(path.read_bytes() for path in sorted((PACKAGE.parent / "solvers").glob("*.py")))
    os.environ.setdefault(
        "NUMBA_CACHE_DIR", str(_writable_cache() / f"numba-{hashlib.sha256(sources).hexdigest()[:12]}")
    )


def _writable_cache() -> Path:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_folder()).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="hgocean-"))
    return cache_folder()
