"""Opening other people's NetCDF files."""

from pathlib import Path

from hgocean.errors import InputError


def is_netcdf(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return stream.read(4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
