"""The conditions of Landau and of Lifshitz, without which a transition is not a plain continuous one."""

from __future__ import annotations

from typing import NamedTuple

from symtensor.models.invariants.couplings import Couplings
from symtensor.models.invariants.variables import LandauVariable


class Conditions(NamedTuple):
    """The numbers of the invariants of one variable that break each condition. It holds if there are none."""

    cubic: int
    lifshitz: int


def conditions_of(variable: LandauVariable) -> Conditions:
    alone = Couplings(variable.symmetry, [variable], 3)
    return Conditions(len(alone.basis((3,))), len(alone.basis((2,), gradient=True)))
