"""Reads a mesh file's bytes, and finds the files that it refers to."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote

from bplane import InputError
from bplane.plugin import quoted

MAX_BYTES = 2**30  # five million triangles of text STL

_OPENING_BYTES = 256
_LFS_POINTER = re.compile(rb"\W*version https://git-lfs\.github\.com/spec/")
_WEB_PAGE = re.compile(rb"\W*<(?:!doctype html|html)", re.IGNORECASE)
_ABSOLUTE = re.compile(r"/|[a-z][a-z0-9+.-]*:", re.IGNORECASE)  # a root, a drive or a URL


def read_bytes(path: Path) -> bytes:
    """A file's content, unless it is too large or only stands in for the real one."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"the file is over the limit of {MAX_BYTES >> 30} GiB")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the file: {str(error.strerror).lower()}") from None
    if not data:
        raise InputError("the file is empty")
    opening = data[:_OPENING_BYTES]
    if _LFS_POINTER.match(opening):
        raise InputError('this is a Git LFS pointer, not the mesh; fetch it with "git lfs pull"')
    if _WEB_PAGE.match(opening):
        raise InputError("this is a web page, not the mesh; download the raw file")
    return data


def find_beside(path: Path, reference: str) -> Path | None:
    """The file that `path` refers to, or None. Nothing is fetched from a network.

    A reference is often a path on its author's machine. So the file is also sought by its name
    alone in the folder of `path`, in upper or lower case.
    """
    spellings = [reference.replace("\\", "/"), unquote(reference).replace("\\", "/")]
    for spelling in spellings:
        if not _ABSOLUTE.match(spelling) and (path.parent / spelling).is_file():
            return path.parent / spelling
    names = {PureWindowsPath(spelling).name.lower() for spelling in spellings}
    neighbours = sorted(path.parent.iterdir())
    return next(
        (each for each in neighbours if each.name.lower() in names and each.is_file()), None
    )


def read_beside(path: Path, reference: str) -> tuple[Path, bytes]:
    """The file that `path` refers to, which must be there, and its content."""
    found = find_beside(path, reference)
    if found is None:
        raise InputError(f"it needs the file {quoted(reference)}, which is not beside it")
    with needing(reference):
        return found, read_bytes(found)


def require_package(package: str, cause: str) -> None:
    """Refuse the file with this cause, unless a decoder is installed."""
    if find_spec(package) is None:
        raise InputError(cause)


@contextmanager
def needing(reference: str) -> Iterator[None]:
    """Make an error name the file that it lies in, which another file refers to."""
    try:
        yield
    except InputError as error:
        raise InputError(f"in {quoted(reference)}, which it needs: {error.cause}") from None
