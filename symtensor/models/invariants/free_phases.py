"""Waves that do not lock in below some degree, and so may have any phase on each arm.

Their own phases are long sums of roots of unity. But a term that every translation keeps then holds each
amplitude as often as its conjugate. So those phases can be left out, if a rotation of the amplitude by an
angle of infinite order joins the generators, and that can be rational.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from symtensor.exact.matrices import ZERO, Vector
from symtensor.groups import lattices
from symtensor.groups.operations import Operation
from symtensor.models.subgroups.quotient import Quotient
from symtensor.representations.induction import SparseMatrix
from symtensor.representations.invariants import TooMuchWork
from symtensor.representations.stars import ArmImage, Star, StarIrrep

_PLAIN_PERIOD = 12  # Its phases are square roots.
_LONGEST_PERIOD, _MOST_ARMS = 24, 4
_COSINE, _SINE = Fraction(3, 5), Fraction(4, 5)


class _StarWithoutPhases(Star):
    def images(self, operation: Operation) -> list[ArmImage]:
        return [each._replace(cycles=0) for each in super().images(operation)]


def _period(star: Star) -> int:
    return star.group.period(star.arms[0])


def _sums(arms: Sequence[Vector], degree: int) -> Iterator[Vector]:
    """Yield the wave vector of each product of up to so many amplitudes, with that of none first."""
    if not arms:
        yield ZERO
    for n in sorted(range(-degree, degree + 1), key=abs) if arms else ():
        yield from (lattices.add(k, arms[0], n) for k in _sums(arms[1:], degree - abs(n)))


def free_stars(irreps: Sequence[StarIrrep], degree: int) -> list[Star]:
    """Return the stars of long period, unless a term up to this degree can tie their phases."""
    stars = [*dict.fromkeys(each.star for each in irreps)]
    if not (long := [each for each in stars if _PLAIN_PERIOD % _period(each)]):
        return []
    group, arms = long[0].group, [k for each in long for k in each.arms]
    others = Quotient(group, tuple(k for each in stars if each not in long for k in each.arms))
    locked, (_, *sums) = {*map(group.reduced_k, others.wave_vectors)}, _sums(arms[:_MOST_ARMS], degree)
    if len(arms) <= _MOST_ARMS and not any(group.reduced_k(k) in locked for k in sums):
        return long
    if (period := max(map(_period, long))) > _LONGEST_PERIOD:
        raise TooMuchWork(
            f"it ties the phases of waves that repeat after {period} cells. A nearby wave vector with a "
            "period such as 6 or 12 has as many terms, below the degree at which it locks in"
        )
    return []


def without_phases(irrep: StarIrrep) -> StarIrrep:
    return replace(irrep, star=_StarWithoutPhases(irrep.star.group, irrep.star.little))


def phase_shift(size: int, rotated: int) -> SparseMatrix:
    """Return the matrix that rotates the first so many partners, in pairs."""
    pairs = ([{n: _COSINE, n + 1: -_SINE}, {n: _SINE, n + 1: _COSINE}] for n in range(0, rotated, 2))
    return [*(row for pair in pairs for row in pair), *({n: 1} for n in range(rotated, size))]
