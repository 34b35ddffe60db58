"""The 122 magnetic point groups, in every orientation that a symbol can state."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cache
from itertools import product
from typing import NamedTuple

from symtensor.errors import SymtensorError
from symtensor.exact.matrices import Matrix
from symtensor.groups.closure import point_closure
from symtensor.groups.names import hermann_mauguin
from symtensor.groups.names.hermann_mauguin import GREY, TIME_REVERSAL
from symtensor.groups.operations import PointOperation

# symbol | Schoenflies | order | last space group | orientations | other spellings | black-and-white groups
_CLASSES = """
1     | C1         |  1 |   1 |                   |               |
-1    | Ci S2      |  2 |   2 |                   |               | -1'
2     | C2         |  2 |   5 | 121 112 211       |               | 2'
m     | Cs C1h C1v |  2 |   9 | 1m1 11m m11       |               | m'
2/m   | C2h        |  4 |  15 | 12/m1 112/m 2/m11 |               | 2'/m 2/m' 2'/m'
222   | D2 V       |  4 |  24 |                   |               | 2'2'2
mm2   | C2v        |  4 |  46 | mm2 2mm m2m       |               | m'm2' m'm'2
mmm   | D2h Vh     |  8 |  74 |                   | 2/m2/m2/m     | m'mm m'm'm m'm'm'
4     | C4         |  4 |  80 |                   |               | 4'
-4    | S4         |  4 |  82 |                   |               | -4'
4/m   | C4h        |  8 |  88 |                   |               | 4'/m 4/m' 4'/m'
422   | D4         |  8 |  98 |                   |               | 4'22' 42'2'
4mm   | C4v        |  8 | 110 |                   |               | 4'm'm 4m'm'
-42m  | D2d Vd     |  8 | 122 | -42m -4m2         |               | -4'2'm -4'2m' -42'm'
4/mmm | D4h        | 16 | 142 |                   | 4/m2/m2/m     | 4/m'mm 4'/mm'm 4'/m'm'm 4/mm'm' 4/m'm'm'
3     | C3         |  3 | 146 |                   |               |
-3    | C3i S6     |  6 | 148 |                   |               | -3'
32    | D3         |  6 | 155 | 321 312           |               | 32'
3m    | C3v        |  6 | 161 | 3m1 31m           |               | 3m'
-3m   | D3d        | 12 | 167 | -3m1 -31m         | -32/m -32/m1 -312/m | -3'm -3'm' -3m'
6     | C6         |  6 | 173 |                   |               | 6'
-6    | C3h S3     |  6 | 174 |                   | 3/m           | -6'
6/m   | C6h        | 12 | 176 |                   |               | 6'/m 6/m' 6'/m'
622   | D6         | 12 | 182 |                   |               | 6'22' 62'2'
6mm   | C6v        | 12 | 186 |                   |               | 6'mm' 6m'm'
-6m2  | D3h        | 12 | 190 | -6m2 -62m         |               | -6'm'2 -6'm2' -6m'2'
6/mmm | D6h        | 24 | 194 |                   | 6/m2/m2/m     | 6/m'mm 6'/mmm' 6'/m'mm' 6/mm'm' 6/m'm'm'
23    | T          | 12 | 199 |                   |               |
m-3   | Th         | 24 | 206 |                   | 2/m-3 m3      | m'-3'
432   | O          | 24 | 214 |                   |               | 4'32'
-43m  | Td         | 24 | 220 |                   |               | -4'3m'
m-3m  | Oh         | 48 | 230 |                   | 4/m-32/m m3m  | m'-3'm m-3m' m'-3'm'
"""

# The number of operations with each determinant, trace and prime.
Census = Counter[tuple[int, int, bool]]


class CrystalClass(NamedTuple):
    """One of the 32 classes. `magnetic` lists its magnetic point groups: colourless, grey, the others."""

    symbol: str
    schoenflies: tuple[str, ...]
    order: int
    space_groups: range
    orientations: tuple[str, ...]
    spellings: tuple[str, ...]
    magnetic: tuple[str, ...]


@cache
def crystal_classes(order: int | None = None) -> tuple[CrystalClass, ...]:
    """The 32 classes, or those of one order."""
    classes, last = [], "0"
    for line in _CLASSES.strip().splitlines():
        before, (symbol, names, size, last, oriented, others, primed) = last, line.split("|")
        if order is None or order == int(size):
            symbol, numbers = symbol.strip(), range(int(before) + 1, int(last) + 1)
            spellings = (symbol, *oriented.split(), *others.split())
            orientations = tuple(oriented.split() or [symbol])
            magnetic = (symbol, symbol + GREY, *primed.split())
            classes.append(
                CrystalClass(symbol, (*names.split(),), int(size), numbers, orientations, spellings, magnetic)
            )
    return tuple(classes)


def all_point_groups() -> tuple[str, ...]:
    """The symbols of the 122 magnetic point groups, in the usual order."""
    return tuple(symbol for each in crystal_classes() for symbol in each.magnetic)


def _places(symbol: str) -> tuple[str, ...]:
    places = [""]
    for character in symbol:
        if character == "/" or places[-1][-1:] in ("", "-", "/"):
            places[-1] += character
        else:
            places.append(character)
    return tuple(places)


def _generated(symbol: str) -> tuple[PointOperation, ...]:
    """The group that the elements of a well-formed symbol generate."""
    primes = re.findall(r"[0-9m]('?)", symbol)
    places = hermann_mauguin.elements(_places(symbol.replace("'", "")))
    rotations = (rotation for place in places for _, rotation in place)
    return point_closure(PointOperation(rotation, bool(prime)) for rotation, prime in zip(rotations, primes))


def point_group_operations(symbol: str) -> tuple[PointOperation, ...] | None:
    """The operations of a symbol like "4'/mm'm"; None if it names no group or its primes contradict."""
    spellings = {spelling for each in crystal_classes() for spelling in each.spellings}
    if symbol.endswith(GREY) and (plain := symbol.removesuffix(GREY) or "1") in spellings:
        return point_closure([*_generated(plain), TIME_REVERSAL])
    if symbol.replace("'", "") not in spellings or re.search(r"(?<![0-9m])'", symbol):
        return None
    operations = _generated(symbol)
    return None if TIME_REVERSAL in operations else operations


@cache
def oriented_point_groups(*classes: CrystalClass) -> tuple[str, ...]:
    """The symbol of each magnetic point group in each of its orientations, perhaps of some classes only."""
    symbols = []
    for plain in (orientation for each in classes or crystal_classes() for orientation in each.orientations):
        pieces = re.findall(r"[/-]?[0-9m]", plain)
        primed = map(
            "".join, product(*([piece, piece + "'"] if piece != "1" else [piece] for piece in pieces))
        )
        symbols += [*filter(point_group_operations, primed), plain + GREY]
    return tuple(symbols)


def census(operations: Iterable[PointOperation]) -> Census:
    """Count each kind of operation. No two of the 122 groups agree, and a subgroup has no more of any."""
    return Counter(each.kind for each in operations)


@cache
def _census_of(symbol: str) -> Census:
    return census(point_group_operations(symbol) or ())


def _not_a_group(count: int) -> SymtensorError:
    return SymtensorError(f"these {count} operations do not form a crystallographic point group")


def crystal_class(rotations: Iterable[Matrix]) -> CrystalClass:
    """The class of a group of rotations in any cell."""
    distinct = set(rotations)
    own = census(map(PointOperation, distinct))
    for each in crystal_classes(len(distinct)):
        if _census_of(each.symbol) == own:
            return each
    raise _not_a_group(len(distinct))


def point_group_class(point_operations: Collection[PointOperation]) -> str:
    """Which of the 122 magnetic point groups the operations form, in any cell."""
    own = census(set(point_operations))
    for symbol in crystal_class(operation.rotation for operation in point_operations).magnetic:
        if _census_of(symbol) == own:
            return symbol
    raise _not_a_group(len(point_operations))


def oriented_symbol(point_operations: Collection[PointOperation]) -> str:
    """The symbol that names exactly these operations, like "m2'm'"; the class if the cell allows none."""
    rotations = {operation.rotation for operation in point_operations}
    symbols = [symbol for each in crystal_classes(len(rotations)) for symbol in each.orientations]
    for places in map(_places, symbols):
        named = [rotation for place in hermann_mauguin.elements(places) for _, rotation in place]
        # These generate a group of the same order, which must then be this one.
        if rotations.issuperset(named):
            return hermann_mauguin.magnetic_symbol(places, point_operations)
    return point_group_class(point_operations)
