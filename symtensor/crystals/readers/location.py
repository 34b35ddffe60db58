"""A source with the files beside it, in a form that can be sent to another process."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from symtensor.crystals.readers.formats import Format, format_of
from symtensor.crystals.readers.stream import FileOrBytes, beginning
from symtensor.crystals.readers.text import read_file
from symtensor.crystals.readers.vasp.folder import RunFiles
from symtensor.crystals.structure.limits import MAX_FILE_BYTES
from symtensor.errors import SymtensorError


class Location(NamedTuple):
    source: FileOrBytes
    files: RunFiles

    @classmethod
    def on_disk(cls, path: Path) -> Location:
        return cls(path, RunFiles(beside=path))

    @classmethod
    def without_disk(cls, path: Path) -> Location:
        """Read a file for another machine. An OUTCAR can be of any size, so only its gist is sent."""
        start, files = beginning(path), RunFiles(beside=path)
        found = format_of(start, path.name)
        if found is Format.OUTCAR:
            return cls(start.encode(), files.of_outcar(path).read_all())
        data = read_file(path)
        if len(data) > MAX_FILE_BYTES:
            raise SymtensorError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
        return cls(data, files.read_all() if found in (None, Format.POSCAR, Format.VASPRUN) else RunFiles())
