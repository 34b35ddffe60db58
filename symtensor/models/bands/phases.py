"""The phases of the states in which a band model is simplest.

A phase on a state changes no label, and only rotates the entries of its row and column in the complex plane.
So each state can make one entry real. Going up in the powers of k, we take the first entry that couples it
to the others. The rule does not depend on the order or the fields that were asked for.
"""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from symtensor.errors import Option
from symtensor.exact import split
from symtensor.exact.cyclotomics import cos_2pi, sin_2pi
from symtensor.exact.monomials import CONSTANT, I_UNIT, Role, dictionary_order, monomial_of
from symtensor.exact.numbers import are_rational
from symtensor.exact.polynomials import Polynomial
from symtensor.exact.split import Split
from symtensor.models.bands.basis import Bands, Spin
from symtensor.models.bands.fields import ELECTRIC, NO_FIELD
from symtensor.models.bands.model import BandModel
from symtensor.models.bands.operators import block_sector
from symtensor.representations.invariants import TooMuchWork

SIMPLE_PHASES = Option("simple-phases", argument="simple_phases=True")
_STEPS = 24  # The cosines of these parts of a cycle are square roots.
_HIGHEST_POWER = 4  # A six-fold axis and its mirror can forbid a coupling below kz (kx + i ky)^3.
_COMPARED_ORDER = 2


def plain_phase(real: Any, imaginary: Any) -> Fraction | None:
    """Give the phase of a number in cycles, if square roots can write it. A float only proposes it."""
    cycles = Fraction(round(cmath.phase(complex(real, imaginary)) / math.tau * _STEPS) % _STEPS, _STEPS)
    return cycles if imaginary * cos_2pi(cycles) == real * sin_2pi(cycles) else None


def _leading_phase(entry: Polynomial) -> Fraction | None:
    by_monomial = entry.collected(Role.UNIT)
    first = by_monomial[min(by_monomial, key=dictionary_order)].terms
    return plain_phase(first.get(CONSTANT, 0), first.get(monomial_of(I_UNIT), 0))


def _tied_states(bands: Bands) -> list[set[int]]:
    """Give each state the set whose phases are tied to its own. Named partners, such as x and y, are one."""
    has_functions = bands.irreps is not None and bands.irreps.has_real_forms and bands.spin is not Spin.LOCKED
    sets: list[set[int]] = []
    for shell, places in zip(bands.shells, bands.places):
        rows = places[: shell.size]
        is_named = shell.multiplet or (shell.member and has_functions)
        sets += [set(rows) if is_named else {row} for row in rows]
    return sets


def _couplings(bands: Bands) -> Iterator[tuple[Fraction, int, set[int], int]]:
    """Yield the phase of each entry that ties new states, its row, those states, and its column."""
    tied, model = _tied_states(bands), BandModel(bands, 0)
    # A layer has no k along its normal, so an electric field couples the bands that its mirror separates.
    fields = (NO_FIELD,) if bands.point.normal is None else (NO_FIELD, ELECTRIC)
    pairs = itertools.combinations_with_replacement(range(len(bands.shells)), 2)
    pairs_in_order = sorted(pairs, key=lambda pair: pair[0] != pair[1])
    for field, power, pair in itertools.product(fields, range(_HIGHEST_POWER + 1), pairs_in_order):
        rows = {row for n in pair for row in bands.places[n][: bands.shells[n].size]}
        if rows <= tied[min(rows)]:
            continue
        for term in model.sector_terms(block_sector(pair, bands), field, power):
            for (i, j), entry in sorted(term.matrix.items()):
                if i < j < len(tied) and j not in tied[i] and (phase := _leading_phase(entry)) is not None:
                    yield phase, i, tied[j], j
                    joined = tied[i] | tied[j]
                    tied = [joined if n in joined else each for n, each in enumerate(tied)]


def _phases(couplings: Sequence[tuple[Fraction, int, set[int], int]], size: int, step: Fraction) -> list[Any]:
    """Bring each coupling to the nearest multiple of `step` cycles. The first state keeps its phase."""
    phases = [Fraction(0)] * size
    for phase, i, moved, j in couplings:
        shift = phases[i] - phases[j] - phase
        shift -= step * math.ceil(shift / step - Fraction(1, 2))
        phases = [each + shift if n in moved else each for n, each in enumerate(phases)]
    return [each - phases[0] for each in phases]


def _rephased(bands: Bands, phases: Sequence[Fraction]) -> Bands:
    if bands.spin is Spin.BLOCKS:
        # The states with spin down stay the images of those with spin up.
        tie = next((each.action for each in bands.generators if each.action.spin[2][2] == -1), None)
        phases = [*phases, *(-each if tie and tie.primed else each for each in phases)]
    diagonal: Split = {}
    for n, cycles in enumerate(phases):
        diagonal |= split.times_phase({(n, n, 0): 1}, cycles)
    generators = [
        each._replace(
            matrix=split.product(
                split.product(split.adjoint(diagonal), each.matrix),
                split.conjugate(diagonal, each.action.primed),
            )
        )
        for each in bands.generators
    ]
    return replace(bands, generators=generators, phases=tuple(phases))


def _complexity(bands: Bands) -> tuple[float, float]:
    """Count the numbers of a model that have a square root, and then all of them."""
    try:
        terms = BandModel(bands, _COMPARED_ORDER).named.values()
    except TooMuchWork:
        return math.inf, math.inf
    numbers = [x for term in terms for part in term.parts.values() for x in part.terms.values()]
    return sum(not are_rational([x]) for x in numbers), len(numbers)


def with_simple_phases(bands: Bands) -> Bands:
    """Make the first couplings real; or real or imaginary, or leave them, if that gives a simpler model."""
    size, couplings = sum(shell.size for shell in bands.shells), []
    with suppress(TooMuchWork):  # The states that only such a power couples keep their phases.
        for each in _couplings(bands):
            couplings.append(each)
    choices = [*(_phases(couplings, size, Fraction(1, n)) for n in (2, 4)), [Fraction(0)] * size]
    rephased = [_rephased(bands, each) for each in dict.fromkeys(map(tuple, choices))]
    return min(rephased, key=_complexity) if len(rephased) > 1 else rephased[0]


def has_needless_roots(model: BandModel) -> bool:
    """Tell whether other phases would remove square roots. Only a complex number in an entry can show so."""
    entries = (entry for term in model.named.values() for entry in term.matrix.values())
    numbers = (
        number for entry in entries if len(entry) > 1 for number in entry.collected(Role.UNIT).values()
    )
    if model.bands.phases or all(len(number) == 1 for number in numbers):
        return False
    return _complexity(with_simple_phases(model.bands))[0] < _complexity(model.bands)[0]
