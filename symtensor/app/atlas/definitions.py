"""The tables that hold for every group: STF coefficients, and multipoles in Cartesian components."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from symtensor.api import stf
from symtensor.multipoles.decomposition import irreducible_multipoles
from symtensor.results.multipoles.multipoles import written_weights
from symtensor.results.tensors.form import kind_title
from symtensor.tensors.kinds import moment_tensor
from symtensor.writing import notation
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import Line, Math

HIGHEST_STF_RANK = 12
_WEIGHTS = (
    "Real harmonics, with no Condon-Shortley sign. The absolute values of the weights add up to 1. Divide by "
    "the square root of the last column for orthonormal multipoles."
)
_HIGH_RANKS = " Above rank 4 the subscripts are l and m, with m < 0 for sines."


def _coefficient_table(
    title: Line, meaning: Line, letter: str, value: Callable[[int, int], Any]
) -> CaptionedTable:
    traces = range(HIGHEST_STF_RANK // 2 + 1)
    rows = [
        [str(k), *(notation.number(Fraction(str(value(k, n)))) if 2 * n <= k else "" for n in traces)]
        for k in range(HIGHEST_STF_RANK + 1)
    ]
    header = [notation.plain("k"), *(notation.plain(f"{letter} = {n}") for n in traces)]
    return CaptionedTable(title, [("Definition", meaning)], header, rows)


def stf_coefficients() -> list[CaptionedTable]:
    projection = Math(
        "STF(T) = sum_n a^n_k Sym(delta^n tr^n T)",
        r"\mathrm{STF}(T) = \sum_n a^{n}_{k}\,\mathrm{Sym}(\delta^{n}\,\mathrm{tr}^{n} T)",
    )
    embedding = Math(
        "c_{k,p} tr^p Sym(delta^p S) = S", r"c_{k,p}\,\mathrm{tr}^{p}\,\mathrm{Sym}(\delta^{p} S) = S"
    )
    mean = "Sym is the mean over all orders of the indices"
    return [
        _coefficient_table(
            ["Projection coefficients ", Math("a^n_k", "a^{n}_{k}")],
            [projection, f" for a symmetric tensor T of rank k. {mean}"],
            "n",
            stf.projection_coefficient,
        ),
        _coefficient_table(
            ["Embedding coefficients ", notation.plain("c_{k,p}")],
            [
                embedding,
                " for a symmetric trace-free tensor S of rank ",
                notation.plain("k - 2p"),
                f". {mean}",
            ],
            "p",
            stf.embedding_coefficient,
        ),
    ]


def cartesian_multipoles(family: str, highest: int) -> list[CaptionedTable]:
    """A table for each rank of a family of moment tensors."""
    tables = []
    for kind in (moment_tensor(family, rank) for rank in range(1, highest + 1)):
        rows: list[list[Line]] = [
            [
                notation.multipole_name(each.name),
                str(each.l),
                written_weights(kind, each),
                notation.number(each.square),
            ]
            for each in irreducible_multipoles(kind)
        ]
        conventions = _WEIGHTS + _HIGH_RANKS if kind.jahn.rank > 4 else _WEIGHTS
        if kind.has_moment_index:
            conventions = f"The moment index is last, after the comma. {conventions}"
        header: list[Line] = ["Multipole", notation.plain("l"), "In Cartesian components", "Squared norm"]
        tables.append(CaptionedTable(kind_title(kind), [("Conventions", conventions)], header, rows))
    return tables
