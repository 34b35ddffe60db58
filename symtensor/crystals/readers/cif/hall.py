"""Magnetic Hall symbols: a Hall symbol whose generators carry a prime where they reverse time."""

from __future__ import annotations

import re

from symtensor.crystals.readers.cif.block import Column
from symtensor.errors import SymtensorError, quoted
from symtensor.groups.closure import generate
from symtensor.groups.group import Group
from symtensor.groups.xyz import parse_operation

_LONGEST = 80


def hall_group(column: Column) -> Group:
    text = column.value
    try:
        return generate(map(parse_operation, _generators(text)))
    except (RuntimeError, ValueError):
        raise SymtensorError(
            f"{column.where()}: cannot read {column.tag}, {quoted(text)}, and no operations are listed: "
            'write one like "-P 4n\' 2n", or give the BNS number or the operations'
        ) from None


def _generators(text: str) -> list[str]:
    import gemmi

    symbol, bracket, change = text.replace("_", " ").partition("(")
    lattice, *words = symbol.split()
    if len(text) > _LONGEST or not text.isascii() or not re.fullmatch("-?[A-Za-z]", lattice):
        raise ValueError(text)

    def generators(start: str, count: int) -> gemmi.GroupOps:
        plain = " ".join(words[:count]).replace("'", "")
        return gemmi.generators_from_hall(f"{start} {plain} {bracket}{change}")

    bare = generators(lattice, 0) if lattice.startswith("-") else None
    centrings = generators(lattice, len(words)).cen_ops
    found = [f"x+{x}/24,y+{y}/24,z+{z}/24,+1" for x, y, z in centrings]
    found += [f"{operation.triplet()},+1" for operation in (bare.sym_ops if bare else ())]
    # A generator takes its axis from those before it, so each is read as the last of a shorter symbol.
    known = 1
    for count, word in enumerate(words, 1):
        operations = generators(lattice.lstrip("-"), count).sym_ops
        triplet = operations[-1].triplet() if len(operations) > known else "x,y,z"
        found.append(triplet + (",-1" if "'" in word else ",+1"))
        known = len(operations)
    return found
