"""A run folder: claiming it, and deciding whether given settings may continue the run in it."""

import contextlib
import errno
import fcntl
import hashlib
import logging
import os
import socket
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hgocean.config.loading import flattened
from hgocean.config.settings import Settings
from hgocean.errors import InputError
from hgocean.simulation.checkpoint import Header

CONFIG, _CLAIM = "config.yaml", ".claim"
# These change how long a run is or how it is computed, but not what its state means.
_FREE = (
    "time.days",
    "time.years",
    "time.step_hours",
    "checkpoint.",
    "solver.",
    "parallel.",
    "output.report",
    "format_version",
)
_START_ONLY = (
    "initial.",
    *(f"inputs.{name}." for name in ("no3", "po4", "si", "fe", "o2", "total_hg", "methylated_hg")),
)


@contextlib.contextmanager
def claimed(folder: Path, resume: bool) -> Iterator[None]:
    """Hold the folder for one run. The claim is a lock, which ends with the process however that ends."""
    made = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        claim = (folder / _CLAIM).open("a+")
    except OSError as error:
        cause = "is a file" if folder.is_file() else f"cannot be written to: {error.strerror}"
        raise InputError(f"{folder}: the run folder {cause}") from None
    with claim:
        _lock(claim, folder)
        try:
            if not resume and any(path.name != _CLAIM for path in folder.iterdir()):
                raise InputError(
                    f"{folder}: is not empty; add --resume to continue the run in it, or give another --out"
                )
            yield
        finally:
            (folder / _CLAIM).unlink(missing_ok=True)
            if made:
                with contextlib.suppress(OSError):  # a run that was refused leaves no empty folder
                    folder.rmdir()


def _lock(claim: Any, folder: Path) -> None:
    claim.seek(0)
    holder = claim.read().strip() or "another process"
    try:
        fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The run before may have removed the file between our opening and our locking it.
        in_use = os.fstat(claim.fileno()).st_nlink == 0
    except OSError as error:
        in_use = error.errno in (errno.EAGAIN, errno.EACCES) or _is_running_here(holder)
        if not in_use:
            logging.getLogger("hgocean").warning(
                f"note: {folder} is on a file system without locks, so a second run from another host would "
                "go unseen"
            )
    if in_use:
        raise InputError(f"{folder}: is in use by {holder}")
    with contextlib.suppress(OSError):  # on a full disk the lock still holds
        claim.truncate(0)
        os.write(claim.fileno(), f"process {os.getpid()} on {socket.gethostname()}\n".encode())


def _is_running_here(holder: str) -> bool:
    words = holder.split()
    return words[2:] == ["on", socket.gethostname()] and Path("/proc", words[1]).exists()


def input_checksums(
    settings: Settings, ocean: Path, stored_ecosystem: Path | None, starting: bool
) -> dict[str, str]:
    """SHA-256 of each file that the run reads, by setting."""
    flat = flattened(settings.model_dump(mode="json"))
    paths = {key: Path(value) for key, value in flat.items() if key.endswith(".path") and value}
    for key, files in flat.items():
        if key.endswith(".plus"):
            paths |= {f"{key}.{n}.path": Path(file["path"]) for n, file in enumerate(files)}
    paths = {key: path for key, path in paths.items() if starting or not key.startswith(_START_ONLY)}
    paths.pop("ecosystem.path", None)
    paths |= {"ocean.path": ocean} | (
        {"ecosystem.path": stored_ecosystem / "fields.nc"} if stored_ecosystem else {}
    )
    return {key: _sha256(path, key) for key, path in sorted(paths.items())}


def _sha256(path: Path, key: str) -> str:
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'is not a file' if path.exists() else 'no such file'} ({key})")
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror} ({key})") from None


def check_same_run(header: Header, settings: Settings, checksums: dict[str, str]) -> None:
    """Files may move, since they are compared by content."""
    before = flattened(Settings.model_validate(header.settings).model_dump(mode="json"))
    now = flattened(settings.model_dump(mode="json"))
    differences = [
        f"{key} was {before.get(key)!r} and is now {now.get(key)!r}"
        for key in before | now
        if before.get(key) != now.get(key) and not key.startswith(_FREE) and not key.endswith(".path")
    ]
    stored = {
        key: value for key, value in header.content["inputs"].items() if not key.startswith(_START_ONLY)
    }
    differences += [
        f"{key} is a different file" for key in stored | checksums if stored.get(key) != checksums.get(key)
    ]
    if differences:
        more = f"; and {len(differences) - 5} more" if len(differences) > 5 else ""
        raise InputError(
            f"{header.path}: cannot be resumed, since {'; '.join(differences[:5])}{more}. "
            f"To go on under new settings, start another run with --set initial.path={header.path}"
        )
    if settings.time.seconds < header.content["seconds"]:
        raise InputError(
            f"{header.path}: is already at day {header.content['seconds'] / 86400:g}, past the end that was "
            "asked for"
        )
