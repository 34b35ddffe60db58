"""The readers of programs' outputs, and which of them recognise a file."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from symtensor.checking.multipoles.judging import MOMENT_READERS
from symtensor.checking.outputs import castep, espresso, phonopy, postw90, vasprun, wannierberri
from symtensor.checking.outputs.outcar import whole_outcar
from symtensor.checking.outputs.quantities import TENSORS, OutputReader, ProgramOutput
from symtensor.checking.spin_models.fitting import TB2J_READER
from symtensor.checking.vasp.scanning import is_outcar
from symtensor.crystals.readers.stream import FileOrBytes, beginning
from symtensor.errors import SymtensorError


def _of_tensors(
    recognises: Callable[[str], object],
    read: Callable[..., ProgramOutput],
    name: str = "",
    is_sure: Callable[[str], object] | None = None,
) -> OutputReader:
    return OutputReader(recognises, read, read_kind=read, file_name=name, is_sure=is_sure)


def _never(start: str) -> bool:
    return False


_is_surely_born = re.compile(r".*epsilon and Z\* of atoms.*\n\s*(?:\S+[ \t]+){8}\S+[ \t]*\n").match

READERS: list[OutputReader] = [
    _of_tensors(wannierberri.is_archive, wannierberri.read_archive),
    _of_tensors(vasprun.is_vasprun, vasprun.read_vasprun),
    OutputReader(is_outcar, whole_outcar),
    _of_tensors(espresso.is_espresso, espresso.read_espresso, is_sure=espresso.is_surely_espresso),
    _of_tensors(castep.is_castep, castep.read_castep, is_sure=castep.is_surely_castep),
    _of_tensors(phonopy.is_born, phonopy.read_born, r"(?:^|[-._])BORN(?:\.(?:gz|bz2|xz))?$", _is_surely_born),
    _of_tensors(phonopy.is_phonopy_yaml, phonopy.read_phonopy_yaml),
    _of_tensors(
        wannierberri.is_wannierberri,
        wannierberri.read_wannierberri,
        is_sure=wannierberri.is_surely_wannierberri,
    ),
    _of_tensors(postw90.is_boltzwann, postw90.read_boltzwann, is_sure=postw90.is_surely_boltzwann),
    _of_tensors(postw90.is_gyrotropic, postw90.read_gyrotropic),
    _of_tensors(_never, postw90.read_scan, postw90.SCAN_NAME, postw90.is_surely_scan),
    _of_tensors(_never, postw90.read_components, postw90.COMPONENT_NAME),
    *MOMENT_READERS,
    TB2J_READER,
]


def is_sure(reader: OutputReader, source: FileOrBytes) -> bool:
    """Tell whether a file that the reader recognises is beyond doubt its program's, and not typed."""
    start, name = beginning(source), source.name if isinstance(source, Path) else ""
    is_named = reader.file_name and re.search(reader.file_name, name)
    return bool(reader.is_sure is None or reader.is_sure(start) or (is_named and reader.recognises(start)))


def readers_of(source: FileOrBytes, topic: str | None = None) -> list[OutputReader]:
    """List the readers that recognise a file: all of them, or those of one topic."""
    try:
        start = beginning(source)
    except SymtensorError:  # It is no text in lines, which another reader may take or explain.
        return []
    name = source.name if isinstance(source, Path) else ""
    found = [reader for reader in READERS if reader.recognises(start)]
    found = found or [each for each in READERS if each.file_name and re.search(each.file_name, name)]
    # A file has one format, whose reader gives all its tensors.
    found = [each for each in found if each.topic == TENSORS][:1] + [x for x in found if x.topic != TENSORS]
    return [reader for reader in found if topic in (None, reader.topic)]
