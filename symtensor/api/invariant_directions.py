"""The row of `subgroups` that the `direction` of `invariants` means."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from symtensor.api.subgroups import IsotropySubgroup, row_of
from symtensor.errors import SymtensorError, quoted
from symtensor.models.invariants.variables import LandauVariable
from symtensor.models.subgroups.phases import IsotropyClass, PrimaryOrder
from symtensor.results.irreps.directions import direction_line
from symtensor.wording import first_few
from symtensor.writing.text import line_text


def _spellings(subgroup: IsotropyClass) -> list[str]:
    found = subgroup.setting.type
    direction = line_text(direction_line(subgroup.direction.basis, subgroup.order.irreps))
    return [direction, found.bns, found.symbol, found.symbol.removesuffix("1'") if found.kind == 2 else ""]


def _bare(text: str) -> str:
    return re.sub(r"[\s()_]", "", re.sub(r";|\)\s*\(", ",", text))


def _orders(variables: Sequence[LandauVariable]) -> Iterator[PrimaryOrder]:
    """Yield the first irrep, then the first two, and so on."""
    irreps = tuple(each.irrep for each in variables if each.irrep)
    orders = (PrimaryOrder(variables[0].symmetry, irreps[: n + 1]) for n in range(len(irreps)))
    return (each for each in orders if each.fits(single_k=False))


def subgroup_of(variables: Sequence[LandauVariable], direction: Any) -> IsotropyClass:
    group = variables[0].symmetry.crystal.group
    if isinstance(direction, IsotropySubgroup):
        subgroup = row_of(direction).subgroup
        if {*subgroup.order.quotient.group.operations()} != {*group.operations()}:
            raise SymtensorError("the direction is a row of `subgroups` for another parent, or another cell")
        return subgroup
    listed: list[IsotropyClass] = []
    for order in _orders(variables) if group.periodic else ():
        listed += order.subgroups
        found = [
            x for x in order.subgroups if _bare(str(direction)) in map(_bare, filter(None, _spellings(x)))
        ]
        if len(found) == 1:
            return found[0]
        if found:
            choices = first_few([_spellings(each)[0] for each in found], 12)
            raise SymtensorError(f"several directions leave {quoted(direction)}: give one of {choices}")
    if not listed:
        raise SymtensorError(
            "a direction needs a space group, and as a variable an irrep that `subgroups` takes"
        )
    choices = first_few(["{} for {}".format(*_spellings(each)) for each in listed], 12)
    raise SymtensorError(f"there is no direction {quoted(direction)}: give one, or its group, of {choices}")
