"""The readers of programs' outputs, and which of them recognise a file."""

from __future__ import annotations

from symtensor.checking.multipoles.judging import MOMENT_READERS
from symtensor.checking.outputs.quantities import OutputReader
from symtensor.checking.spin_models.fitting import TB2J_READER
from symtensor.crystals.readers.stream import FileOrBytes, beginning
from symtensor.errors import SymtensorError

READERS: list[OutputReader] = [
    # One line for each reader.
    *MOMENT_READERS,
    TB2J_READER,
]


def readers_of(source: FileOrBytes, topic: str | None = None) -> list[OutputReader]:
    """List the readers that recognise a file: all of them, or those of one topic."""
    try:
        start = beginning(source)
    except SymtensorError:  # It is no text in lines, which another reader may take or explain.
        return []
    return [reader for reader in READERS if topic in (None, reader.topic) and reader.recognises(start)]
