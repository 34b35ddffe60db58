"""Every value in the LaTeX or Markdown of `order`: each group's tensor, their sum, and the multipoles."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from symtensor.checking.claims import ArrayLayout, Components, OrbitStatement, OrbitValue
from symtensor.checking.text.latex import latex_layout
from symtensor.checking.values.context import Context
from symtensor.checking.values.multipoles import multipole_named, plain_label
from symtensor.errors import SymtensorError, quoted

_NAME = r"\^\{\\text\{(?:sum|group ([0-9]+))\}\}"
_OPPOSITE = re.compile(rf"Group [0-9]+: \$[^$=]*{_NAME} = (-?)[^$=]*{_NAME}\$")
_MULTIPOLE_ROW = re.compile(r"(?m)^(?:\| )?(\$.*?\$) [&|] [a-z]+ [&|] (.*) [&|] (.*?) (?:\\\\\*?|\|)$")
_SITE = re.compile(r"Site:(?:\*\*|\}) (.+?) at \$")
_LINE_BREAK = re.compile(r"\\penalty[0-9]+|\\allowbreak")


def printed_orbit(text: str, formulas: list[re.Match[str]], context: Context) -> str:
    """Give the formula of group 1, and put all values into the context."""
    tensors: dict[int, ArrayLayout | Components] = {}
    values, first = [], ""
    for formula in formulas:
        line = text.count("\n", 0, formula.start()) + 1
        if not (name := re.search(_NAME, formula[0])):
            raise SymtensorError(f"line {line}: this formula belongs to no group of sites, nor to their sum")
        # With a label of its own, the tensor's letter differs from that of its parameters.
        group, alone = int(name[1] or 0), "\n" * (line - 1) + formula[0].replace(name[0], "^{g}")
        layout = latex_layout(alone, replace(context, is_symbolic=True, notes=[]))
        assert isinstance(layout, ArrayLayout | Components)
        tensors[group], first = layout, alone if group == 1 else first
        values.append(OrbitValue(line, group, 1, layout))
    for match in _OPPOSITE.finditer(text):
        line, sign = text.count("\n", 0, match.start()) + 1, -1 if match[2] else 1
        if (other := tensors.get(int(match[3] or 0))) is None:
            raise SymtensorError(f"line {line}: the tensor in group {match[3]} is not given")
        values.append(OrbitValue(line, int(match[1] or 0), sign, other))
    if not first or not (site := _SITE.search(text)):
        raise SymtensorError("this result over an orbit lacks its site, or the tensor in group 1")
    groups = sorted({value.group for value in values} - {0})
    context.orbit = OrbitStatement(
        re.sub(r"[\\$]", "", site[1]), [*values, *_multipoles(text, groups, context)]
    )
    context.note(
        "The tensor in group 1 of this printed result is shown. If it is allowed, the other groups, the sum "
        "and the multipoles were found to follow from it. The frame was not read."
    )
    return first


def _multipoles(text: str, groups: list[int], context: Context) -> Iterator[OrbitValue]:
    """Read rows such as "M_z & antiferro & its value in group 1 & + -"."""
    assert context.kind is not None
    for row in _MULTIPOLE_ROW.finditer(text):
        line = text.count("\n", 0, row.start()) + 1
        name, first, pattern = (_LINE_BREAK.sub(" ", cell) for cell in row.groups())
        if not (multipole := multipole_named(plain_label(name), context.kind)):
            raise SymtensorError(f"line {line}: {context.kind.name} has no multipole {quoted(name)}")
        value = context.formula(first, f"line {line}")
        if pattern.startswith("sum"):
            yield OrbitValue(line, 0, 1, context.formula(pattern[3:], f"line {line}"), multipole)
            pattern = "+"
        signs = re.findall("[-+]", pattern)
        for group, sign in enumerate(signs * len(groups) if "in all" in pattern else signs, 1):
            yield OrbitValue(line, group, -1 if sign == "-" else 1, value, multipole)
