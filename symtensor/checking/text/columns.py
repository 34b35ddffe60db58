"""The columns and rows of a table that hold uncertainties or remarks, and no values."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symtensor.checking.syntax.labels import without_unit
from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.numbers import is_number
from symtensor.checking.text.splitting import TextRow
from symtensor.checking.values.entries import ALLOW_FOR_ERRORS, Reading
from symtensor.errors import quoted

_ERROR = re.compile(
    r"(?i)(?:.*[ _.-])?(?:err(?:ors?)?|unc(?:ert(?:ainty|ainties)?)?|(?:std?|standard)[ _.]*(?:dev\w*|err\w*)"
    r"|std|e?\.?s\.?d|s\.?u)\.?(?:[ _].*)?|±|\\pm|\+/?-"
)
# These can also name the tensor itself, so they count only after the column of values.
_ERROR_SYMBOL = re.compile(r"(?i)\\?(?:sigma|delta)(?: ?\\?[a-z]+)?")
_REMARK = re.compile(r"(?i)(?:note|comment|remark|source|ref(?:erence)?|method)s?\.?")


def _plain(label: str) -> str:
    return " ".join(re.sub("[{}:]", " ", without_unit(without_markup(label[:80]))).split())


def side_columns(header: Sequence[str]) -> dict[int, str]:
    """Tell what each column holds that a header marks as no values."""
    if any(map(is_number, header)):
        return {}
    names = [*map(_plain, header)]
    found = {n: "remarks" for n, name in enumerate(names) if n and _REMARK.fullmatch(name)}
    found |= {n: "uncertainties" for n, name in enumerate(names) if n and _ERROR.fullmatch(name)}
    if len(names) - len(found) == 3 and _ERROR_SYMBOL.fullmatch(names[2]):
        found[2] = "uncertainties"
    return found


def without_side_columns(rows: list[TextRow], reading: Reading) -> list[TextRow]:
    """A note names each column that is set aside, and so it does for a last row of uncertainties."""
    top, last = rows[0], rows[-1]
    if len(rows) > 2 and _ERROR.fullmatch(_plain(last.cells[0])):
        reading.note(
            f"The row {quoted(last.cells[0])} holds uncertainties, and was set aside. {ALLOW_FOR_ERRORS}"
        )
        rows = rows[:-1]
    found = side_columns(top.cells)
    if not found or any(len(row.cells) > len(top.cells) for row in rows):
        return rows
    for n, content in found.items():
        advice = "" if content == "remarks" else f" {ALLOW_FOR_ERRORS}"
        reading.note(f"The column {quoted(top.cells[n])} holds {content}, and was set aside.{advice}")
    top, *body = (TextRow(line, [x for n, x in enumerate(cells) if n not in found]) for line, cells in rows)
    # A last column of units is joined to the values, and so loses its heading.
    return [TextRow(top.line, top.cells[:-1]) if top.cells[-1].lower() in ("unit", "units") else top, *body]
