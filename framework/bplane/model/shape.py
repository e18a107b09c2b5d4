"""The base of every shape plugin."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from bplane.documents import Record
from bplane.model.pieces import Piece


class Shape(Record):
    """A kind of part. Its fields are the keys that it takes in a model file.

    A shape works in the file's own units; bplane scales its pieces to metres.
    """

    name: ClassVar[str]

    @abstractmethod
    def pieces(self) -> Sequence[Piece]:
        """The pieces whose union is the shape, in its own frame."""
