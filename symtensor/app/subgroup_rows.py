"""`--subgroup`, which makes a row of `subgroups` the source of any command."""

from __future__ import annotations

import re

import symtensor as st
from symtensor.errors import quoted
from symtensor.wording import counted


def chosen_row(crystal: st.Crystal, text: str) -> st.Crystal:
    """Read IRREPS:ROW. A filter changes the numbers of the rows, so it can stand between the two."""
    *start, row = (part.strip() for part in text.split(":"))
    if not (start and start[0] and row) or set(start[1:]) - {"single-k", "maximal"}:
        raise st.SymtensorError(
            f"cannot read the subgroup {quoted(text)}: give irreps and the number or the group of a row, as "
            "in R4+,M3+:3 or mL3+:15.90, or for a filtered table mL3+:single-k:2 or mL3+:maximal:2"
        )
    found = st.subgroups(crystal, start[0], single_k="single-k" in start[1:], maximal="maximal" in start[1:])
    if not re.fullmatch("[0-9]{1,9}", row):
        return found[row]
    if not 1 <= int(row) <= len(found):
        raise st.SymtensorError(f"{quoted(start[0])} has {counted(len(found), 'row')}, and so no row {row}")
    return found[int(row) - 1]
