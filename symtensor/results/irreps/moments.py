"""The irreps of the parent that hold a structure's moments, as `info` and `report` state them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from symtensor.crystals.crystal import CrystalData
from symtensor.models.irreps.moments import MomentAnalysis, MomentIrrep, moment_analysis
from symtensor.representations.labels import rules_of
from symtensor.results.irreps import spelling
from symtensor.writing import notation
from symtensor.writing.document import Fact, Line, Math, listed

_MOST_NAMED = 6


def _limits(crystal: CrystalData) -> list[bool]:
    return [True, False] if crystal.point_group else [False]


def _line(analysis: MomentAnalysis, found: Sequence[MomentIrrep]) -> list[str | Math]:
    shown, lines = found[:_MOST_NAMED], []
    for k in dict.fromkeys(each.k for each in shown):
        names: list[Line] = [
            [spelling.label(each.label), f" ({100 * each.share:.3g}%)" if len(found) > 1 else ""]
            for each in shown
            if each.k == k
        ]
        standard = analysis.in_standard_cell(k)
        where: list[str | Math] = [
            " at ",
            notation.plain("k = ") + (spelling.point(standard) if any(k) else "0"),
        ]
        given: list[str | Math] = [f" (--at {','.join(map(str, k))})"] if standard != k else []
        lines.append([*listed(names), *where, *given])
    return [
        *listed(lines, " and "),
        ", and weaker ones" if analysis.is_cut or len(found) > len(shown) else "",
    ]


def moment_facts(crystal: CrystalData, soc: bool = True) -> list[Fact]:
    """With SOC only if `soc`, and if the moments have a direction."""
    if (analysis := moment_analysis(crystal)) is None:
        return []
    limits = [
        [*_line(analysis, analysis.irreps(each)), " with SOC" if each else " without"]
        for each in _limits(crystal)
        if soc or not each
    ]
    assert analysis.paramagnet.setting is not None
    parent = notation.group_symbol(analysis.paramagnet.setting.type.space_group_symbol)
    line: list[str | Math] = [
        "of the parent ",
        parent,
        ": ",
        *listed(limits, "; "),
        " SOC" if len(limits) == 1 else "",
    ]
    shown = (analysis.irreps(each)[:_MOST_NAMED] for each in _limits(crystal) if soc or not each)
    rules = " ".join(rules_of(each.label for found in shown for each in found))
    return [("Irreps", [*line, f". {rules}"] if rules else line)]


def moment_data(crystal: CrystalData) -> dict[str, Any] | None:
    if (analysis := moment_analysis(crystal)) is None:
        return None
    found = {
        "soc" if soc else "no_soc": [
            {
                "label": str(each.label),
                "dim": each.dim,
                "at": [str(x) for x in each.k],
                "standard_k": [str(x) for x in analysis.in_standard_cell(each.k)],
                "share": round(each.share, 6),
            }
            for each in analysis.irreps(soc)
        ]
        for soc in _limits(crystal)
    }
    return {"soc": None, **found, "complete": not analysis.is_cut}
