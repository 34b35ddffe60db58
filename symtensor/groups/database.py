"""The operations and numbers of the 1651 magnetic space groups: spglib's, in the published BNS setting.

That setting has unique axis b with cell choice 1, hexagonal axes, and origin choice 2. spglib defaults to
origin choice 1, and primes the wrong axes of nine orthorhombic groups, and in 2.7 the wrong translations of
three more.
"""

from __future__ import annotations

import os
import warnings
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from symtensor.exact.matrices import Matrix, Vector
from symtensor.groups.closure import NEUTRAL
from symtensor.groups.group import Group
from symtensor.groups.lattices import from_steps
from symtensor.groups.operations import Operation, PointOperation

UNI_NUMBERS = range(1, 1652)
HALL_NUMBERS = range(1, 531)
SPACE_GROUP_NUMBERS = range(1, 231)
TWELFTHS = 12
_WARNING_SWITCH = "SPGLIB_WARNING"

# In ISO-MAG, exactly the operations that reverse this axis are primed: P2'2'2, and eight like Cm'm2'.
_PRIMED_AXIS = {"16.3": 2} | dict.fromkeys(
    ["27.80", "32.137", "34.158", "35.167", "37.182", "42.221", "43.226", "44.231"], 0
)
# spglib 2.7 primes the wrong half of these. In ISO-MAG, the unprimed half is the colourless group.
_PRIMED_BY_TRANSLATION = ("37.184", "37.185", "37.186")


class StandardOperations(NamedTuple):
    """A group in its BNS cell, with translations in twelfths: one for each coset, and the centrings."""

    cosets: dict[PointOperation, Vector]
    centrings: tuple[Vector, ...]


def ask_spglib(function: str, *arguments: Any, **options: Any) -> Any:
    """Call spglib in silence. A failure is None, whether this spglib is set to raise it or to return it."""
    import spglib

    try:
        with _silence():
            return getattr(spglib, function)(*arguments, **options)
    except spglib.SpglibError:
        return None


@contextmanager
def _silence() -> Iterator[None]:
    """spglib warns of a deprecation at every call, and its C library prints each time that it retries."""
    before = os.environ.get(_WARNING_SWITCH)
    os.environ[_WARNING_SWITCH] = "OFF"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            yield
    finally:
        if before is None:
            os.environ.pop(_WARNING_SWITCH, None)
        else:
            os.environ[_WARNING_SWITCH] = before


@cache
def magnetic_entry(uni: int) -> Any:
    """spglib's numbers for a magnetic space group."""
    return ask_spglib("get_magnetic_spacegroup_type", uni)


@cache
def hall_entry(hall: int) -> Any:
    """spglib's symbols for one of the 530 settings of the space groups."""
    return ask_spglib("get_spacegroup_type", hall)


@cache
def space_group_entry(number: int) -> Any:
    """spglib's symbols for a space group in the setting that BNS uses."""
    first = 1 + bisect_left(HALL_NUMBERS, number, key=lambda hall: hall_entry(hall).number)
    return hall_entry(first + 1 if hall_entry(first).choice == "1" else first)


@cache
def unis_of(number: int) -> range:
    """The magnetic groups whose BNS number starts with this number: the colourless one, the grey one, ..."""
    start, stop = (
        bisect_left(UNI_NUMBERS, n, key=lambda uni: magnetic_entry(uni).number) for n in (number, number + 1)
    )
    return UNI_NUMBERS[start:stop]


def uni_of_bns(bns: str) -> int | None:
    """The serial number of a BNS number like "136.499", if there is one."""
    number = bns.partition(".")[0]
    if not (number.isascii() and number.isdigit() and len(number) <= 3):
        return None
    return next((uni for uni in unis_of(int(number)) if magnetic_entry(uni).bns_number == bns), None)


@cache
def _rotation(entries: tuple[int, ...]) -> Matrix:
    return (entries[:3], entries[3:6], entries[6:])


@cache
def standard_operations(uni: int) -> StandardOperations:
    entry = magnetic_entry(uni)
    data = ask_spglib("get_magnetic_symmetry_from_database", uni, space_group_entry(entry.number).hall_number)
    rotations = [_rotation(tuple(entries)) for entries in data["rotations"].reshape(-1, 9).tolist()]
    translations = (data["translations"] * TWELFTHS).round().astype(int) % TWELFTHS
    primes = data["time_reversals"].astype(bool).tolist()
    if (axis := _PRIMED_AXIS.get(entry.bns_number)) is not None:
        primes = [rotation[axis][axis] < 0 for rotation in rotations]
    if entry.bns_number in _PRIMED_BY_TRANSLATION:
        cosets, centrings = standard_operations(unis_of(entry.number)[0])
        shifts = (translations - [cosets[PointOperation(r, False)] for r in rotations]) % TWELFTHS
        primes = [tuple(shift) not in centrings for shift in shifts.tolist()]
    listed: dict[tuple[Matrix, bool], list[Vector]] = {NEUTRAL: []}
    for point, translation in zip(zip(rotations, primes), translations.tolist()):
        listed.setdefault(point, []).append(tuple(translation))
    cosets = {PointOperation(*point): min(shifts) for point, shifts in listed.items()}
    return StandardOperations(cosets, tuple(sorted(listed[NEUTRAL])))


@cache
def _translation(twelfths: Vector) -> Vector:
    return from_steps(twelfths, TWELFTHS)


@cache
def standard_group(uni: int) -> Group:
    """A magnetic space group in its BNS cell."""
    cosets, centrings = standard_operations(uni)
    return Group(
        tuple([Operation(rotation, _translation(t), primed) for (rotation, primed), t in cosets.items()]),
        tuple(map(_translation, centrings)),
    )
