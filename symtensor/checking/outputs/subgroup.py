"""The highest subgroup of the source that all the numbers of a run obey."""

from __future__ import annotations

from collections.abc import Sequence

from symtensor.checking.outputs.judging import JudgedOutput
from symtensor.groups.group import Group


def obeyed_subgroup(judged: Sequence[JudgedOutput]) -> Group | None:
    """Give None if the numbers break more than the source's operations."""
    return None
