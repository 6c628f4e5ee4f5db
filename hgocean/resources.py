"""Where shipped files and the user's cache are."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parent


def shipped_folder(name: str) -> Path:
    """`data`, `configs` or `jobs`: inside the package in a wheel, the last two beside it in a checkout."""
    inside = PACKAGE / name
    return inside if inside.is_dir() else PACKAGE.parent / name


def cache_folder() -> Path:
    """Home of compiled kernels and built oceans. Anything in it can be made again."""
    return Path(os.environ.get("HGOCEAN_CACHE") or platformdirs.user_cache_dir("hgocean"))
