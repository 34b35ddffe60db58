"""The directions of an order parameter, and the subgroup that each leaves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from symtensor.exact import sparse
from symtensor.groups.names.point_groups import oriented_symbol
from symtensor.groups.subgroups import generator_text
from symtensor.models.irreps.groups import Phase
from symtensor.results import values
from symtensor.results.irreps import spelling
from symtensor.writing import notation
from symtensor.writing.document import Line, Table

_AMPLITUDES = "abc"


class Subgroup(NamedTuple):
    """What an order parameter of an irrep leaves. `bns` and `symbol` are None for a point group or a site."""

    label: str
    direction: tuple[Any, ...]
    point_group: str
    bns: str | None
    symbol: str | None
    domains: int


def _forms(phase: Phase) -> list[sparse.Row]:
    return sparse.transposed(phase.direction.basis, phase.order.irrep.dim)


def subgroup_of(phase: Phase) -> Subgroup:
    amplitudes, found = values.symbols(_AMPLITUDES), phase.setting.type if phase.setting else None
    return Subgroup(
        str(phase.order.label),
        tuple(values.linear_expression(form, amplitudes) for form in _forms(phase)),
        oriented_symbol(phase.points),
        found.bns if found else None,
        found.symbol if found else None,
        phase.domains,
    )


def phase_data(phase: Phase) -> dict[str, Any]:
    subgroup = subgroup_of(phase)
    return {
        **spelling.label_data(phase.order.label),
        **subgroup._asdict(),
        "direction": [str(each) for each in subgroup.direction],
        "generators": generator_text(phase.points),
    }


def phase_table(phases: Sequence[Phase]) -> Table:
    rows: list[list[Line]] = []
    for phase in phases:
        forms = (((x, notation.plain(_AMPLITUDES[n])) for n, x in form.items()) for form in _forms(phase))
        direction = spelling.in_brackets([notation.linear(form) for form in forms])
        rows.append(
            [
                spelling.label(phase.order.label),
                direction,
                notation.group_symbol(oriented_symbol(phase.points)),
            ]
        )
        if phase.setting:
            rows[-1].append(
                [notation.group_symbol(phase.setting.type.symbol), f" ({phase.setting.type.bns})"]
            )
        rows[-1].append(str(phase.domains))
    space_group = ["Space group (BNS)"] if phases[0].setting else []
    return Table(["Irrep", "Direction", "Point group", *space_group, "Domains"], rows)
