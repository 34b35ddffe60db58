"""The input of Quantum ESPRESSO's pw.x. ASE's reader of the whole file gives Fe1 and Fe2 one moment."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from symtensor.crystals.readers.account import IN_FIELD, Account
from symtensor.crystals.readers.formats import Format
from symtensor.crystals.readers.numbers import number
from symtensor.crystals.readers.programs import espresso_cards as cards
from symtensor.crystals.readers.programs.espresso_cells import bravais_cell, lattice_constant
from symtensor.crystals.readers.programs.espresso_moments import starting_moments
from symtensor.crystals.readers.programs.espresso_space_groups import whole_cell
from symtensor.crystals.readers.programs.namelists import plain_namelists
from symtensor.crystals.readers.programs.through_ase import asking_ase
from symtensor.crystals.structure.limits import MAX_NUMBER, check_atom_count
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats

_CARD = re.compile(
    r"ATOMIC_(?:SPECIES|POSITIONS|VELOCITIES|FORCES)|(?:ADDITIONAL_)?K_POINTS|(?:REF_)?CELL_PARAMETERS"
    r"|OCCUPATIONS|CONSTRAINTS|SOLVENTS|HUBBARD",
    re.I,
)
# The variables that are used, by the types that they may have.
_TYPES = (
    (r"nat|ntyp|ibrav|nspin|space_group|origin_choice", (int,), "a whole number"),
    (
        r"[abc]|cos[abc]{2}|tot_magnetization|(?:celldm|starting_magnetization|starting_charge|angle[12])\(.*",
        (int, float),
        "a number",
    ),
    (r"noncolin|lspinorb|lforcet|uniqueb|rhombohedral", (bool,), ".true. or .false."),
)
_FIELDS = ("tefield", "lelfield", "gate", "esm_efield", "lfcp", "lgcscf", *(f"b_field({n})" for n in "123"))
_MOLECULES = ("makov_payne", "m_p", "mp", "martyna_tuckerman", "m_t", "mt")
_HUBBARD = re.compile(r"^(U|J0|J|B|E2|E3|ALPHA)[ \t]+(\S{1,10}?)-\d[spdf]\S*[ \t]+(\S+)", re.I | re.M)

Cards = Mapping[str, Sequence[str]]


def input_account(text: str, layer: bool | None) -> Account:
    given, found = _parts(text)
    rows = cards.card_rows(_card(found, "ATOMIC_SPECIES"), given["ntyp"], 3)
    species = {row[0]: cards.Species(number(row[1]) or 0.0, row[2].strip("'\"")) for row in rows}
    if len(species) < len(rows):
        raise SymtensorError("two rows of ATOMIC_SPECIES have one label: give each its own, like Fe1 and Fe2")
    cell, labels, places = _geometry(given, found)
    declared = {label: _declared(label, list(species)) for label in dict.fromkeys(labels)}
    labels = [declared[label] for label in labels]
    kinds = [list(species).index(label) + 1 for label in labels]
    is_slab = given.get("assume_isolated") in ("2d", "esm")
    account = cards.species_account(cell, places, labels, species, is_slab, layer)
    account.moments = lambda: starting_moments(given, kinds)
    account.properties["starting charges"] = [given.get(f"starting_charge({kind})", 0.0) for kind in kinds]
    in_namelist = [
        (name, label, str(given.get(f"hubbard_{name}({kind})")))
        for name in ("u", "j0", "alpha", "beta")
        for kind, label in enumerate(species, 1)
    ]
    cards.add_hubbard(account, labels, _HUBBARD.findall("\n".join(found.get("HUBBARD", ()))) + in_namelist)
    account.warnings += _not_applied(given, found)
    if given.get("calculation") in ("nscf", "bands"):
        account.notes.append(
            "In this kind of run pw.x takes the atoms from the earlier run, not from the input."
        )
    return account


def _parts(text: str) -> tuple[dict[str, Any], Cards]:
    """The variables of the namelists, in lower case, and the lines of each card."""
    from ase.io import espresso

    text = plain_namelists(re.sub(r"(?im)^[ \t]*&end\b", "/", text))
    with asking_ase(Format.ESPRESSO_IN):
        namelists, lines = espresso.read_fortran_namelist(io.StringIO(text))
    given = {
        name: value.lower() if isinstance(value, str) else value
        for section in ("control", "electrons", "system")
        for name, value in namelists.get(section, {}).items()
    }
    _check(given)
    found: dict[str, list[str]] = {}
    card: list[str] = []
    for line in filter(None, (re.split("[!#]", line)[0].strip() for line in lines)):
        if heading := _CARD.match(line):
            name = heading[0].upper()
            if name in found and name in ("ATOMIC_POSITIONS", "ATOMIC_SPECIES", "CELL_PARAMETERS"):
                raise SymtensorError(f"the input has the card {name} more than once: keep one")
            card = found[name] = []
            line = name + line[heading.end() :]
        card.append(line)
    return given, found


def _check(given: Mapping[str, Any]) -> None:
    for name, value in given.items():
        for names, types, wanted in _TYPES:
            if re.fullmatch(names, name) and not (type(value) in types and abs(value) <= MAX_NUMBER):
                raise SymtensorError(f"{name} in the input is {quoted(value)}: give {wanted}")
    for name in ("nat", "ntyp"):
        if given.get(name, 0) < 1:
            raise SymtensorError(f"the namelist &SYSTEM of pw.x needs {name}, of 1 or more, and a closing /")
    check_atom_count(given["nat"], "the input")


def _card(found: Cards, name: str) -> Sequence[str]:
    if name not in found:
        raise SymtensorError(f"the Quantum ESPRESSO input lacks the card {name}")
    return found[name]


def _geometry(given: Mapping[str, Any], found: Cards) -> tuple[Floats, list[str], Floats]:
    positions = _card(found, "ATOMIC_POSITIONS")
    if ("crystal_sg" in positions[0].lower()) != bool(given.get("space_group")):
        raise SymtensorError("pw.x needs space_group and ATOMIC_POSITIONS crystal_sg together: give both")
    if given.get("space_group"):
        return whole_cell(given, cards.card_rows(positions, given["nat"], 2, is_list=False))
    if "ibrav" not in given:
        raise SymtensorError("the namelist &SYSTEM of pw.x needs ibrav, which is 0 with CELL_PARAMETERS")
    alat = lattice_constant(given)
    cell = (
        bravais_cell(given)
        if given["ibrav"]
        else cards.cell_parameters(_card(found, "CELL_PARAMETERS"), alat)
    )
    return cell, *cards.atomic_positions(
        positions, given["nat"], cell, alat or float(np.linalg.norm(cell[0]))
    )


def _declared(label: str, species: Sequence[str]) -> str:
    """Fe and FE are two species to pw.x. Another letter case is accepted only where it has one reading."""
    fitting = [label] if label in species else [name for name in species if name.lower() == label.lower()]
    if len(fitting) != 1:
        raise SymtensorError(f"the label {quoted(label)} of ATOMIC_POSITIONS is not in ATOMIC_SPECIES")
    return fitting[0]


def _not_applied(given: Mapping[str, Any], found: Cards) -> Iterator[str]:
    for name in _FIELDS:
        if given.get(name) and not (name == "tefield" and given.get("eamp") == 0):
            yield f"the input applies a field with {name}; {IN_FIELD}"
    if given.get("assume_isolated") in _MOLECULES:
        yield "assume_isolated marks a molecule, but the group is that of the repeated box"
    if "CELL_PARAMETERS" in found and (given.get("ibrav") or given.get("space_group")):
        yield "CELL_PARAMETERS was not used, since ibrav or space_group gives the cell"
    if any(len(line.split()) > 3 for line in found["ATOMIC_POSITIONS"][given["nat"] + 1 :]):
        yield f"ATOMIC_POSITIONS has more rows than nat; as in pw.x, the first {given['nat']} were read"
    if any(line.upper().startswith("V ") for line in found.get("HUBBARD", ())):
        yield "the Hubbard V of single atoms and pairs was not applied, and may set equivalent ones apart"
