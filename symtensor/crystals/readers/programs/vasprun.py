"""vasprun.xml. It can be huge, so one pass keeps the tags, the atoms and one geometry, which go to ASE.

The file lists no moments of atoms. They come from the OUTCAR beside it, or else from its own MAGMOM.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError, XMLPullParser, tostring

import numpy as np

from symtensor.crystals.readers.account import Account, Moments
from symtensor.crystals.readers.cartesian import CartesianCell
from symtensor.crystals.readers.formats import Format
from symtensor.crystals.readers.programs.through_ase import read_atoms
from symtensor.crystals.readers.stream import FileOrBytes, pieces
from symtensor.crystals.readers.vasp import species
from symtensor.crystals.readers.vasp.accounts import CHOICES, moments_beside, run_properties
from symtensor.crystals.readers.vasp.converged import geometry_notes
from symtensor.crystals.readers.vasp.folder import RunFiles
from symtensor.crystals.readers.vasp.run import Run
from symtensor.crystals.readers.vasp.tags import IncarTags
from symtensor.crystals.structure.atoms import fully_occupied
from symtensor.crystals.structure.limits import MAX_VALUES
from symtensor.errors import SymtensorError

WHERE = "the vasprun.xml"
_KEPT = ("incar", "parameters", "atominfo", "structure")
_ARRAYS = ("varray", "array")
_TENSORS = ("stress", "epsilon", "epsilon_scf", "epsilon_ion", "epsilon_rpa", "born_charges")
_SPECTRUM = "dielectricfunction"
_MOST_SPECTRA = 20
_DEFAULTS_LISTED = ("MAGMOM", "M_CONSTR", "EFIELD_PEAD")


@dataclass
class VasprunParts:
    """`first` and `last` are geometries; `run` holds the count of steps and whether the file is whole.

    tensors:  the last of each by its name. The stress is that of the `last` geometry.
    has_more: whether something follows the end of the run.
    """

    sections: dict[str, Element] = field(default_factory=dict)
    first: Element | None = None
    last: Element | None = None
    run: Run = field(default_factory=Run)
    tensors: dict[str, Element] = field(default_factory=dict)
    spectra: list[Element] = field(default_factory=list)
    first_stress: Element | None = None
    has_more: bool = False


def vasprun_account(source: FileOrBytes, files: RunFiles, choice: str | None) -> Account:
    parts = vasprun_parts(source)
    run, atominfo = parts.run, parts.sections.get("atominfo")
    geometry = parts.first if run.displaces_atoms else parts.last
    if atominfo is None or geometry is None:
        missing = "<structure>" if geometry is None else "<atominfo>, which names its atoms"
        raise SymtensorError(f"{WHERE} has no {missing}: it may have been cut short")
    geometry.set("name", "initialpos")
    body = "".join(tostring(part, encoding="unicode") for part in (atominfo, geometry))
    # Older versions of ASE give the first geometry only if the file breaks off after it.
    atoms = read_atoms(f"<modeling>{body}", Format.VASPRUN, "vasp-xml")
    names, counts = _potentials(atominfo)
    potentials = species.for_each_atom(names, counts) if sum(counts) == len(atoms) else []
    occupants = fully_occupied(map(species.species_of_potential, potentials or atoms.get_chemical_symbols()))
    cell = CartesianCell(np.array(atoms.get_cell()), atoms.get_scaled_positions(wrap=False), occupants)

    def moments() -> Moments:
        found = moments_beside(cell, files, choice, run.tags, WHERE)
        if WHERE in found.origin and choice is None and found.values is not None and found.values.any():
            found.warnings.append(
                "a vasprun.xml holds no converged moments, so its starting moments were read; "
                "keep the OUTCAR beside it, or give that"
            )
        return found

    warnings = (
        [] if run.is_finished else [f"{WHERE} is cut short or damaged; it was read as far as it is whole"]
    )
    account = Account(Format.VASPRUN.value, cell, moments, warnings, geometry_notes(run), CHOICES)
    account.properties = run_properties(potentials, counts if potentials else [], run.tags)
    return account


def vasprun_parts(source: FileOrBytes, with_tensors: bool = False) -> VasprunParts:
    parts, size = VasprunParts(), 0
    ancestors: list[Element] = []
    kept: Element | None = None
    for event, element in _events(source):
        if event == "fault":
            parts.has_more = parts.run.is_finished
            break
        if event == "start":
            is_tensor = element.tag == _SPECTRUM or (
                element.tag in _ARRAYS and element.get("name") in _TENSORS
            )
            if kept is None and (element.tag in _KEPT or (with_tensors and is_tensor)):
                kept, size = element, 0
            size += kept is not None
            ancestors.append(element)
            if size > MAX_VALUES or len(ancestors) > 100:
                raise SymtensorError(f"{WHERE} is larger or deeper in one of its parts than VASP writes them")
            continue
        ancestors.pop()
        parts.run.is_finished = not ancestors
        if element is kept:
            _keep(parts, element, ancestors)
            kept = None
        if kept is None and ancestors:
            ancestors[-1].remove(element)
    parts.run.tags = _tags(parts.sections)
    return parts


def _keep(parts: VasprunParts, element: Element, ancestors: list[Element]) -> None:
    name = element.get("name")
    if element.tag == _SPECTRUM:
        parts.spectra = [*parts.spectra, element][:_MOST_SPECTRA]
    elif element.tag in _ARRAYS:
        parts.tensors[name or ""] = element
        if name == "stress" and parts.first_stress is None:
            parts.first_stress = element
    elif element.tag != "structure":
        parts.sections.setdefault(element.tag, element)
    elif name == "initialpos" or (
        name is None and len(ancestors) <= 2 and ancestors[-1].tag != "primitive_cell"
    ):
        parts.first = element if parts.first is None else parts.first
        parts.last = element
        parts.tensors.pop("stress", None)
        parts.run.steps += name is None
    elif name == "finalpos" and not parts.run.steps:
        parts.first, parts.last = (element if parts.first is None else parts.first), element


def _events(source: FileOrBytes) -> Iterator[tuple[str, Element]]:
    """The events up to the first fault, as the file of a killed run just stops."""
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    try:
        for number, piece in enumerate(pieces(source)):
            if "<!DOCTYPE" in piece:  # it could define entities that grow without bound
                raise SymtensorError(f"{WHERE} has a DOCTYPE, which VASP does not write: remove it")
            parser.feed(piece if number else piece.lstrip())  # XML allows no blank before its declaration.
            yield from parser.read_events()  # type: ignore[misc]
    except ParseError:
        yield "fault", Element("")


def _tags(sections: dict[str, Element]) -> IncarTags:
    """The tags that the run used, without those that only list a default."""
    given, used = (
        IncarTags(
            (entry.get("name", "").upper(), (entry.text or "").strip())
            for entry in sections.get(name, Element(name)).iter()
            if entry.tag in ("i", "v")
        )
        for name in ("incar", "parameters")
    )
    for tag in _DEFAULTS_LISTED:
        if len(set(used.get(tag, "").split())) <= 1 and used.number(tag, 1) in (0, 1):
            used.pop(tag, None)
    return IncarTags(used | given)


def _potentials(atominfo: Element) -> tuple[list[str], list[int]]:
    """The name and the number of atoms of each group."""
    names, counts = [], []
    for row in atominfo.findall("array[@name='atomtypes']/set/rc"):
        columns = [(column.text or "").split() for column in row]
        match columns:
            case [[count, *_], _, _, _, [_, name, *_], *_] if count.isdecimal():  # the last is "PAW_PBE Fe"
                names.append(name)
                counts.append(int(count[:9]))
            case _:
                return [], []
    return names, counts
