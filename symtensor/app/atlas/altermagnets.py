"""The multipoles, spin conductivity and k.p terms of the 37 altermagnetic spin point groups, without SOC."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import symtensor as st
from symtensor.results.spin_names import spin_symbol
from symtensor.results.tabular import table_of
from symtensor.writing.captioned import CaptionedTable, TableCell
from symtensor.writing.document import Line

ORDER = 6  # that of an i-wave
_GROUPS = "altermagnetic"
_SYMMETRIC_PART = (
    "If each spin direction conducts on its own, as for independent electrons, its conductivity is symmetric "
    "in flow and force, and this table is the whole spin conductivity."
)
_WHOLE = (
    "The spin-hall part vanishes for collinear moments, so this is also magnetic-spin-hall. A part that is "
    "antisymmetric in flow and force needs a coupling between the currents of the two spin directions."
)


def altermagnet_table() -> list[CaptionedTable]:
    """The groups of one spin Laue class share their terms, and so a row."""
    result = st.table("kp", _GROUPS, soc=False, order=ORDER)
    table = table_of(result)
    rows: list[list[TableCell | Line]] = []
    for row, (groups, _, terms) in zip(result.rows, table.cells):
        order = st.classify(row.groups[0])
        rows.append([spin_symbol(order.spin_laue_class or ""), order.wave or "", groups, terms])
    title = f"Spin splitting of the 37 altermagnetic groups, by spin Laue class, to order {ORDER} in k"
    return [replace(table, title=title, header=["Spin Laue class", "Wave", "Groups", "Terms"], rows=rows)]


def _response(name: str, remark: str) -> CaptionedTable:
    table = table_of(st.table(name, _GROUPS, soc=False))
    return replace(table, facts=[*table.facts, ("Use", remark)])


def altermagnet_entries() -> Iterator[tuple[str, str, str, list[CaptionedTable]]]:
    """The path, title, summary and tables of each document. The k.p terms stand with the other k.p terms."""
    yield (
        "altermagnets/multipoles",
        "Magnetic multipoles",
        f"The allowed products of a harmonic and the spin, up to l = {ORDER}",
        [table_of(st.table("M", _GROUPS, soc=False, rank=ORDER + 1))],
    )
    yield (
        "altermagnets/spin-conductivity",
        "Spin conductivity",
        "The spin-splitter effect, which is the symmetric part, and the whole tensor",
        [_response("spin-splitter", _SYMMETRIC_PART), _response("spin-conductivity", _WHOLE)],
    )
