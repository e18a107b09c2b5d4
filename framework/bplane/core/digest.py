"""Text that changes with any number or text in a value, and is the same in every process."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

Substitute = Callable[[object], object]


def digest_of(value: object, substitute: Substitute = lambda value: value) -> str:
    """`substitute` gives what stands for each value, for those that have no bytes of their own."""
    return hashlib.sha256(b"\0".join(_as_bytes(value, substitute))).hexdigest()


def _as_bytes(value: object, substitute: Substitute) -> Iterator[bytes]:
    value = substitute(value)
    if isinstance(value, np.ndarray):
        yield value.tobytes()
    elif is_dataclass(value):
        yield from _as_bytes([getattr(value, field.name) for field in fields(value)], substitute)
    elif isinstance(value, Mapping):
        yield from _as_bytes(list(value.items()), substitute)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _as_bytes(each, substitute)
    elif hasattr(value, "as_quat"):  # scipy's Rotation, which is slow to import
        yield value.as_quat().tobytes()
    else:
        yield ascii(value).encode()
