"""Which atoms the tensor moments lie on. Their files number the atoms, and give no cell."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from symtensor.checking.axes.structures import main_elements
from symtensor.checking.multipoles.components import AtomicMoments
from symtensor.checking.multipoles.formats import FileAtom
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.loading import load
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.structure.atoms import Structure, has_open_shell
from symtensor.errors import Option, SymtensorError
from symtensor.wording import counted, first_few

_BESIDE = ("OUTCAR", "OUTCAR.gz", "CONTCAR", "POSCAR", "GEOMETRY.OUT", "elk.in")


class LaidAtoms(NamedTuple):
    """`ions` count the atoms of the `run`, if a file beside gave it, or else those of the source."""

    ions: dict[FileAtom, int]
    run: Structure | None
    note: str


def _selected(count: int, elements: Sequence[str], wanted: str | None) -> list[int]:
    """multipyles counts from 0 among the atoms that it was given, which are mostly those with a U."""
    if wanted and count <= elements.count(wanted):
        kinds = {wanted}
    else:
        kinds = set(filter(has_open_shell, elements))
        alone = {element for element in kinds if elements.count(element) == count}
        kinds = alone if len(alone) == 1 else kinds
    chosen = [n for n, element in enumerate(elements) if element in kinds]
    return chosen if count <= len(chosen) else list(range(len(elements)))


def _numbered(atoms: list[FileAtom], elements: Sequence[str], wanted: str | None) -> dict[FileAtom, int]:
    """Leave out an atom that the structure lacks."""
    first, names = min(1, min(atom.number for atom in atoms)), list(dict.fromkeys(elements))
    by_element = {name: [n for n, each in enumerate(elements) if each == name] for name in names}
    if atoms[0].element:  # Elk may have several species of one element.
        left = {name: iter(each) for name, each in by_element.items()}
        pairs = [(atom, next(left.get(species_of(atom.element), iter(())), -1)) for atom in atoms]
        return {atom: n for atom, n in pairs if n >= 0}
    if atoms[-1].species > 1:
        lists = dict(enumerate(by_element.values(), 1))
    else:
        every = list(range(len(elements))) if first else _selected(atoms[-1].number + 1, elements, wanted)
        lists = {atoms[0].species: every}
    places = ((atom, lists.get(atom.species, []), atom.number - max(first, 0)) for atom in atoms)
    return {atom: ions[n] for atom, ions, n in places if 0 <= n < len(ions)}


def _structure_in(path: Path) -> Structure | None:
    with suppress(SymtensorError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Only its cell and the order of its atoms are used.
        return load(path).structure if path.is_file() else None
    return None


def _structures(
    crystal: CrystalData, path: Path | None, is_elk: bool
) -> Iterator[tuple[str, Structure | None]]:
    """A source that lists a whole cell comes first. A CIF with operations has its own order of atoms."""
    if crystal.is_searched:
        yield "", crystal.structure
    for name in sorted(_BESIDE, key=lambda name: (name in _BESIDE[-2:]) != is_elk):
        yield name, _structure_in(path.parent / name) if path else None
    yield "", crystal.structure


def laid_atoms(
    moments: AtomicMoments, crystal: CrystalData, path: Path | None, wanted: str | None
) -> LaidAtoms:
    """Take the first structure in which the file covers whole elements, or else one that it fits at all."""
    shells: dict[FileAtom, set[tuple[int, int]]] = defaultdict(set)
    for moment, values in moments.items():
        for atom in values:
            shells[atom].add(moment[:2])
    atoms, fitting = sorted(shells), []
    for name, structure in _structures(crystal, path, bool(atoms[0].element)):
        elements = main_elements(structure) if structure else []
        if not crystal.structure or set(elements) != set(main_elements(crystal.structure)):
            continue
        ions = _numbered(atoms, elements, wanted)
        counts = Counter(elements[n] for n in ions.values())
        kinds = {(elements[n], frozenset(shells[atom])) for atom, n in ions.items()}
        if len(ions) < len(atoms) or len(kinds) > len(counts):
            continue
        own = [n + 1 for n in ions.values()]
        is_range = len(own) > 2 and own == list(range(own[0], own[-1] + 1))
        numbers = f"{own[0]} to {own[-1]}" if is_range else first_few([*map(str, own)], 12)
        where = f"{name}, which lies beside it and gives the run's cell" if name else "the source"
        note = f"The atoms of the file are taken to be the ions {numbers} ({', '.join(counts)}) of {where}."
        if not atoms[0].number:
            note += f" If they are of another element, name it with {Option('site')}."
        laid = LaidAtoms(ions, structure if name else None, note)
        if all(elements.count(element) == count for element, count in counts.items()):
            return laid
        fitting += [] if atoms[0].element else [laid]  # Elk writes every atom of a species.
    if not fitting:
        raise SymtensorError(
            f"the file has {counted(len(atoms), 'atom')} and no cell, and they are not those of "
            f"{crystal.name}: give the run's own structure as the source, or put its OUTCAR, POSCAR or "
            "GEOMETRY.OUT beside the file"
        )
    return fitting[0]
