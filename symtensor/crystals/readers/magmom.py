"""Lists of moments: VASP's MAGMOM, pymatgen's Magmom objects, and plain numbers, vectors or angles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from symtensor.crystals.readers.numbers import number
from symtensor.crystals.readers.text import plain
from symtensor.crystals.structure.limits import MAX_ATOMS
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats

_REPEATS = re.compile(r"((?:\d{1,9}\*){0,2})([^*]+)", re.A)


def magmom_values(text: str, where: str) -> Floats:
    """The numbers of "4.6 -4.6 4*0"."""
    values: list[float] = []
    text = " ".join(plain(text).strip(" []()").split())
    # In "4,6 -4,6" the commas could be decimal ones, so that form is refused.
    separator = "," if " " not in text or re.search(r"\.|,[-+]|,[\d*]+,\d", text) else ", "
    for word in re.sub(r" ?\* ?", "*", text.replace(separator, " ")).split():
        match = _REPEATS.fullmatch(word)
        value = number(match[2]) if match else None
        if match is None or value is None:
            raise SymtensorError(
                f'{where}: {quoted(word)} is not a number: write moments like "4.6 -4.6 4*0"'
            )
        repeats = int(np.prod([int(count) for count in match[1].split("*")[:-1]]))
        if len(values) + repeats > 3 * MAX_ATOMS:
            raise SymtensorError(
                f"{where}: {quoted(word)} makes more moments than the limit of {MAX_ATOMS} atoms"
            )
        values += [value] * repeats
    return np.array(values)


def spherical_moments(sizes: Floats, polar: Floats, azimuth: Floats) -> Floats:
    """Make Cartesian rows from angles in radians: the polar one from z, and the azimuth from x."""
    directions = [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)]
    return (sizes * directions).T


def per_atom(values: Floats, atoms: int, where: str) -> Floats:
    """One number an atom, or one vector."""
    if values.shape in ((atoms,), (atoms, 3)):
        return values
    if values.shape == (3 * atoms,):
        return values.reshape(atoms, 3)
    raise SymtensorError(
        f"{where} has {values.size} numbers for {atoms} atoms: give {atoms} for collinear moments, "
        f"or {3 * atoms} for vectors"
    )


def may_be_numbers(moments: Sequence[Any]) -> bool | None:
    """Whether pymatgen's Magmom objects were made from single numbers; None if nothing tells.

    Magmom(m) stores m times (0, 0, 1), like a vector along z. Only the sign of its zeros shows the product.
    """
    objects = [moment for moment in moments if hasattr(moment, "global_moment")]
    if not objects or any(
        np.any(one.saxis[:2]) or one.saxis[2] < 0 or np.any(one.moment[:2]) for one in objects
    ):
        return False
    if any(np.ndim(moment) for moment in moments if not hasattr(moment, "global_moment")):
        return False
    negative = [np.signbit(one.moment[:2]).all() for one in objects if one.moment[2] < 0]
    return all(negative) if negative else None


def without_magmom_objects(moments: Sequence[Any], as_numbers: bool | None = None) -> list[Any]:
    """A Magmom holds its components in the frame of its own saxis."""
    if as_numbers is None:
        as_numbers = may_be_numbers(moments) is not False
    return [
        (moment.moment[2] if as_numbers else moment.global_moment)
        if hasattr(moment, "global_moment")
        else moment
        for moment in moments
    ]


def moment_array(moments: Sequence[Any]) -> Floats:
    """Numbers or vectors. Among vectors, a plain zero is the zero vector."""
    arrays = []
    for atom, moment in enumerate(moments, 1):
        try:
            arrays.append(np.array(0.0 if moment is None else moment, dtype=float))
        except (TypeError, ValueError):
            arrays.append(np.empty(0))
        if arrays[-1].shape not in ((), (3,)):
            raise SymtensorError(f"the moment of atom {atom} is {quoted(moment)}: give one number or three")
    if not any(array.ndim for array in arrays):
        return np.array(arrays)
    if any(array.ndim == 0 and array != 0 for array in arrays):
        raise SymtensorError(
            "some moments are single numbers and others are vectors: give them all in one form"
        )
    return np.array([np.broadcast_to(array, 3) for array in arrays])
