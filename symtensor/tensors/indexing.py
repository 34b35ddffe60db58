"""The component that a user's index means."""

from __future__ import annotations

import numbers
from typing import Any

from symtensor.errors import SymtensorError, quoted
from symtensor.tensors import voigt
from symtensor.tensors.components import AXES, components, locate
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.voigt import VOIGT_PAIRS, VoigtEntry


def entry_at(kind: TensorKind, index: Any) -> VoigtEntry:
    """From axes ("xxy"), a printed label or name ("16", "d_16"), or positions from 0 as in an array."""
    rank = kind.jahn.rank
    given = index if isinstance(index, (tuple, str)) else (index,)
    if isinstance(given, str):
        given = given.replace("'", "").removeprefix(f"{kind.letter}_").replace(",", "").strip()
        if given.isascii() and given.isdigit() and (entry := _by_digits(kind, given)):
            return entry
    axes = [AXES[n] if isinstance(n, numbers.Integral) and n in range(3) else n for n in given]
    if len(axes) == rank and all(isinstance(axis, str) and axis in tuple(AXES) for axis in axes):
        return VoigtEntry("".join(axes), *locate(kind.jahn.tree, "".join(axes)))
    example = voigt.entries(kind)[-1].label if voigt.entries(kind) else ""
    printed = f', a printed label such as "{example}"' * example.isdigit()
    raise SymtensorError(
        f'{kind.name} has no component {quoted(index)}: give {rank} axes such as "{"z" * rank}"{printed}, '
        f"or {rank} whole numbers from 0 to 2"
    )


def _by_digits(kind: TensorKind, digits: str) -> VoigtEntry | None:
    rank, tree = kind.jahn.rank, kind.jahn.tree
    if not rank:
        return VoigtEntry("", 0) if digits == "0" else None
    if kind.family and rank > 2:  # The shorthand has the moment index first.
        labels = [voigt.compact_label(kind, index).replace(",", "") for index in components(tree)]
        return VoigtEntry(digits, labels.index(digits)) if digits in labels else None
    if len(digits) == rank and set(digits) <= set("123"):
        return VoigtEntry(digits, *locate(tree, "".join(AXES[int(digit) - 1] for digit in digits)))
    slots = [VOIGT_PAIRS if width == 2 else AXES for width in voigt.slot_widths(tree)]
    if rank > 2 and len(digits) == len(slots) and all(0 < int(d) <= len(s) for d, s in zip(digits, slots)):
        return voigt.voigt_entry(kind, tuple(slot[int(digit) - 1] for digit, slot in zip(digits, slots)))
    return None
