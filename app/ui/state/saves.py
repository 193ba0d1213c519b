"""The user's data folder, where each piece of work has a folder and a lock of its own.

A folder holds one document, and its files under the digests of their contents. Nothing that a document says
is ever used as a path.
"""

import contextlib
import hashlib
import os
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from filelock import BaseFileLock, FileLock, Timeout
from platformdirs import user_data_path

from fluidry.inputs.errors import InputError
from fluidry.inputs.tables.reader import MAX_TABLE_BYTES

DOCUMENT, SET_ASIDE = "work.json", "set-aside"
_DIGEST = re.compile("[0-9a-f]{64}")
_PRIVATE = 0o700


def data_folder() -> Path:
    return Path(os.environ.get("FLUIDRY_DATA_DIR") or user_data_path("fluidry", appauthor=False)).absolute()


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read(path: Path) -> bytes:
    if path.is_symlink() or not path.is_file():
        raise InputError("one of its files is missing")
    if path.stat().st_size > MAX_TABLE_BYTES:
        raise InputError("one of its files is too large")
    return path.read_bytes()


def _write(path: Path, content: bytes) -> None:
    """After a kill or a power cut, the file is either the old one or the new one."""
    handle, partial = tempfile.mkstemp(".part", dir=path.parent)  # which only its owner can read
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(handle)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)


class Save(NamedTuple):
    folder: Path
    #: When it was last written, in seconds of the epoch.
    time: float

    def document(self) -> bytes:
        return _read(self.folder / DOCUMENT)

    def file(self, digest: str) -> bytes:
        if not _DIGEST.fullmatch(digest) or digest_of(content := _read(self.folder / digest)) != digest:
            raise InputError("one of its files is damaged")
        return content


class Saves:
    """One workbench's access to them. It writes only to the folder whose lock it holds."""

    def __init__(self, root: Path) -> None:
        self.root, self._work = root, root / "work"
        self.held: Path | None = None
        self._lock: BaseFileLock | None = None
        self._superseded: Save | None = None

    def listed(self) -> list[Save]:
        """The newest first."""
        found = []
        with contextlib.suppress(OSError):
            for folder in self._work.iterdir():
                with contextlib.suppress(OSError):  # a lock, or a folder that is not written yet
                    if not folder.is_symlink():
                        found.append(Save(folder, (folder / DOCUMENT).lstat().st_mtime))
        return sorted(found, key=lambda save: save.time, reverse=True)

    @staticmethod
    def _locked(folder: Path) -> BaseFileLock:
        """Raises Timeout while another holds it. The system frees the lock of a process that is killed."""
        lock = FileLock(f"{folder}.lock", timeout=0, mode=0o600, thread_local=False)
        lock.acquire()
        return lock

    @contextlib.contextmanager
    def _taking_away(self, folder: Path) -> Iterator[None]:
        lock = self._locked(folder)
        try:
            yield
        finally:
            lock.release()
        with contextlib.suppress(OSError):
            Path(lock.lock_file).unlink()

    def in_use(self, save: Save) -> bool:
        try:
            self._locked(save.folder).release()
        except OSError as error:
            return isinstance(error, Timeout)
        return False

    def resume(self, save: Save, document: bytes) -> bool:
        """Goes on in this folder, unless another workbench has it or has changed it."""
        self.leave()
        with contextlib.suppress(OSError, InputError):
            if save.document() == document:
                self._lock, self.held = self._locked(save.folder), save.folder
                if save.document() == document:
                    return True
        self.leave()
        return False

    def leave(self, superseded: bool = False) -> None:
        """The next write goes to another folder. A superseded one is removed only after that."""
        if self._lock:
            if superseded:
                self._superseded = next((save for save in self.listed() if save.folder == self.held), None)
            self._lock.release()
        self._lock = self.held = None

    def _begin(self, document: bytes) -> Path:
        if not any(self.resume(save, document) for save in self.listed()):  # the same case, opened again
            for folder in (self.root, self._work):
                folder.mkdir(_PRIVATE, parents=True, exist_ok=True)
            folder = self._work / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(4)}"
            self._lock, self.held = self._locked(folder), folder
        assert self.held is not None
        return self.held

    def write(self, document: bytes, files: Mapping[str, bytes]) -> None:
        """`files` are by digest. They go first, so that a document never lacks one."""
        superseded, self._superseded = self._superseded, None
        if self.held and not self.held.is_dir():  # it was removed by hand, perhaps with its lock
            self.leave()
        folder = self.held or self._begin(document)
        folder.mkdir(_PRIVATE, exist_ok=True)
        for digest, content in files.items():
            if not (folder / digest).exists():
                _write(folder / digest, content)
        _write(folder / DOCUMENT, document)
        with contextlib.suppress(OSError):
            for path in folder.iterdir():
                if path.suffix == ".part" or (_DIGEST.fullmatch(path.name) and path.name not in files):
                    path.unlink()
            if superseded and superseded.folder != folder and superseded in self.listed():  # as it was left
                self.remove(superseded)

    def remove(self, save: Save) -> None:
        """Raises Timeout while a workbench has it."""
        with self._taking_away(save.folder):
            (save.folder / DOCUMENT).unlink(missing_ok=True)  # first, so that half a save is never listed
            shutil.rmtree(save.folder, ignore_errors=True)

    def set_aside(self, save: Save) -> Path:
        """Raises Timeout while a workbench has it."""
        with self._taking_away(save.folder):
            (aside := self.root / SET_ASIDE).mkdir(_PRIVATE, exist_ok=True)
            target = aside / save.folder.name
            if os.path.lexists(target):
                target = aside / f"{target.name}-{secrets.token_hex(4)}"
            return save.folder.rename(target)
