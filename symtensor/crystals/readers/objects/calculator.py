"""What an ASE calculator adds to its atoms: its results, and for VASP the meaning of the moments."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from symtensor.crystals.readers.account import Moments, no_moments
from symtensor.crystals.readers.cartesian import CartesianCell
from symtensor.crystals.readers.vasp.spiral import has_spiral
from symtensor.crystals.readers.vasp.starting import direction_note, field_warnings, starting_moments
from symtensor.crystals.readers.vasp.tags import IncarTags
from symtensor.crystals.structure.atoms import MOMENT_TOLERANCE, element_of
from symtensor.crystals.structure.labels import listed
from symtensor.exact.floats import Floats

WHERE = "the calculator"
_SAME_PLACE = 1e-3  # Angstrom
# How Quantum ESPRESSO, GPAW, ABINIT and others set moments without the atoms.
_SETS_MOMENTS = re.compile(r"angle[12]|starting_magn|magmoms|spinat|constrained_magn|\w*spiral", re.I)


def vasp_tags(calculator: Any) -> IncarTags | None:
    """The tags of ASE's Vasp calculator, or of the results that ASE read from VASP's files."""
    if str(getattr(calculator, "name", "")).lower() != "vasp":
        return None
    tables = [getattr(calculator, "parameters", None)]
    tables += [table for name, table in vars(calculator).items() if name.endswith("_params")]
    tables += [table.get("custom") for table in tables if isinstance(table, Mapping)]
    return IncarTags(
        (str(tag).upper(), _text(value))
        for table in tables
        if isinstance(table, Mapping)
        for tag, value in table.items()
        if value is not None and not isinstance(value, Mapping)
    )


def own_potentials(calculator: Any) -> dict[int, str]:
    """The potentials that the `setups` of a Vasp calculator give to single atoms, by index."""
    setups = getattr(calculator, "input_params", {}).get("setups")
    pairs = setups.items() if isinstance(setups, Mapping) else ()
    return {int(atom): str(name) for atom, name in pairs if str(atom).isdecimal()}


def _parameter_names(parameters: Any, depth: int = 3) -> Iterator[str]:
    if isinstance(parameters, Mapping) and depth:
        for name, value in parameters.items():
            yield str(name)
            yield from _parameter_names(value, depth - 1)


def _text(value: Any) -> str:
    is_list = isinstance(value, (list, tuple, np.ndarray)) and np.iterable(value)
    return " ".join(map(_text, value)) if is_list else str(value)


def is_stale(calculator: Any, atoms: Any) -> bool:
    """Whether the results belong to other atoms. Wrapping or shifting all atoms changes no moment."""
    known = getattr(calculator, "atoms", None)
    if known is None or known is atoms:
        return False
    if not np.array_equal(known.numbers, atoms.numbers):
        return True
    before, now = (each.get_initial_magnetic_moments() for each in (known, atoms))
    if now.any() and not (before.shape == now.shape and np.allclose(before, now)):
        return True
    lattice = np.array(atoms.get_cell())
    steps = atoms.get_positions() - known.get_positions()
    steps = steps - steps[0]
    steps = steps - np.rint(steps @ np.linalg.pinv(lattice)) @ lattice
    return bool(max(np.abs(steps).max(), np.abs(lattice - np.array(known.get_cell())).max()) > _SAME_PLACE)


def under_calculator(
    calculator: Any, cell: CartesianCell, initial: Floats, final: Floats | None, warnings: list[str]
) -> Moments:
    """The final moments if there are any, else the initial ones, in Cartesian axes."""
    tags = vasp_tags(calculator)
    is_live = hasattr(calculator, "input_params")
    if tags is not None and final is not None:
        if is_live and tags.number("LORBIT") < 10 and not final.any() and (initial.any() or "MAGMOM" in tags):
            warnings.append(
                "without lorbit >= 10 ASE sets the calculated moments to 0; the initial ones were used"
            )
            final = None
        elif has_spiral(tags, WHERE):
            warnings.append("VASP's moments do not hold for a spin spiral; the initial ones were used")
            final = None
    if final is not None:
        found = Moments(final, "calculated moments")
        if tags is not None:
            _rotate_results(found, final, tags, is_live)
    elif tags is not None:
        _unsort_custom_tags(tags, calculator, cell)
        found = _starting(tags, cell, initial, is_live)
    else:
        found = Moments(initial)
        names = _parameter_names(getattr(calculator, "parameters", None))
        if unread := list(filter(_SETS_MOMENTS.match, names)):
            warnings.append(
                f"the calculator sets {listed(unread)}, which was not applied: only the initial moments of "
                "the atoms were read"
            )
    net = getattr(calculator, "results", {}).get("magmom")
    is_unset = final is None and not initial.any() and found.values is initial
    if is_unset and net is not None and np.linalg.norm(net) > MOMENT_TOLERANCE:
        warnings.append(no_moments("the calculator has a net moment but no moments of atoms"))
    found.warnings = warnings + found.warnings
    return found


def _unsort_custom_tags(tags: IncarTags, calculator: Any, cell: CartesianCell) -> None:
    """ASE writes `custom` as it is, but sorts the POSCAR: atoms with own setups first, then by element."""
    custom = getattr(calculator, "input_params", {}).get("custom") or {}
    elements = [element_of(max(shared, key=lambda occupant: occupant[1])[0]) for shared in cell.occupants]
    first = [atom for atom in own_potentials(calculator) if atom < len(elements)]
    others = [atom for atom in range(len(elements)) if atom not in first]
    kinds = list(dict.fromkeys(elements[atom] for atom in others))
    order = first + sorted(others, key=lambda atom: kinds.index(elements[atom]))
    for tag in {"MAGMOM", "M_CONSTR"} & {str(name).upper() for name in custom}:
        values = tags.numbers(tag, WHERE)
        is_vector = values.size >= 3 * len(order) and (tags.is_noncollinear or "ISPIN" not in tags)
        size = len(order) * (3 if is_vector else 1)
        if values.size >= size:
            tags[tag] = _text([values[:size].reshape(len(order), -1)[np.argsort(order)], *values[size:]])


def _rotate_results(found: Moments, final: Floats, tags: IncarTags, is_live: bool) -> None:
    found.warnings += field_warnings(tags, WHERE)
    if tags.is_constrained:
        found.warnings.append("the calculator constrains its moments (i_constrained_m)")
    if final.ndim == 2:
        found.values = final @ tags.spin_axes(WHERE)
        found.notes += direction_note(tags, final)
        if not is_live and not tags:
            found.warnings.append(
                "ASE does not keep the SAXIS of an OUTCAR, so 0 0 1 was assumed; give the OUTCAR itself"
            )


def _starting(tags: IncarTags, cell: CartesianCell, initial: Floats, is_live: bool) -> Moments:
    """ASE writes the initial moments as MAGMOM, unless the calculator has its own, and sets ISPIN."""
    if not is_live and "MAGMOM" in tags and (initial.any() or (tags.numbers("MAGMOM", WHERE) == 1).all()):
        del tags["MAGMOM"]  # a vasprun.xml lists VASP's default too
    is_typed = is_live or "MAGMOM" not in tags
    warnings = []
    if "MAGMOM" not in tags and initial.any():
        tags["MAGMOM"] = _text(initial)
        if initial.ndim == 2 and tags.number("ISPIN") == 2 and not tags.is_noncollinear:
            tags["LNONCOLLINEAR"] = "T"
            warnings.append(
                "the calculator sets neither lnoncollinear nor lsorbit, yet the initial moments are vectors; "
                "they were read as such"
            )
    if "MAGMOM" in tags:
        values = tags.numbers("MAGMOM", WHERE)
        if tags.is_noncollinear and values.size == len(initial):
            tags["MAGMOM"] = _text(np.outer(values, (0, 0, 1)))  # along SAXIS
        elif values.size == 3 * len(initial) and "ISPIN" not in tags and not tags.is_noncollinear:
            tags["LNONCOLLINEAR"] = "T"
        tags.setdefault("ISPIN", "2")
    found = starting_moments(tags, cell, WHERE, is_typed)
    found.warnings += warnings
    if is_typed and found.origin.startswith("MAGMOM"):
        found.origin = "the initial moments of VASP"
    return found
