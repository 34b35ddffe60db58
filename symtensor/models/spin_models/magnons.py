"""The shortest bonds whose isotropic exchange splits the magnons of an altermagnet.

For collinear spins s_i, the magnon frequencies at k are the eigenvalues of

    M_ij = s_i J_ij(k) + delta_ij [K_i s_i - sum_l J_il(0) s_l],

with one sign for each handedness. The two are degenerate if the eigenvalues come in pairs +w and -w, and so
if every odd power of M has no trace. Those traces are polynomials in the exchange constants, the spins and
the phases exp(i k.a). They are evaluated at arbitrary whole numbers modulo a prime, so no tolerance enters.

The easy-axis term K keeps every symmetry. It is there to lift degeneracies that none protects, such as that
of the nearest-neighbour pyrochlore.
"""

from __future__ import annotations

import bisect
import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.sublattices import Sublattice, periods_of
from symtensor.crystals.structure.matching import lengths
from symtensor.exact.floats import Floats, Ints
from symtensor.models.classification import OrderKind, classify
from symtensor.models.moment_patterns import MomentPattern
from symtensor.models.spin_models.network import Network
from symtensor.models.spin_models.orbits import Orbit, growing, longest, orbits_within

MAX_SPINS = 300
_PRIME = 2_097_143  # so small that a sum of MAX_SPINS products is a whole number in floating point
_TRIALS = 2  # A trace that does not vanish looks as if it did in about one trial of _PRIME.
_PARTNER_REACH = 1.25  # how much longer than the first orbit its partner may be
_MOST_PARTNERS = 24


class Splitting(NamedTuple):
    """The magnons split if the exchange on `orbit` differs from that on its `partners`, or from zero.

    Without an orbit, `doubt` says why none was found.
    """

    orbit: Orbit | None
    partners: tuple[Orbit, ...] = ()
    is_canted: bool = False
    doubt: str = ""


class _Spins(NamedTuple):
    """The spins of the smallest magnetic cell, by point and then by class of `cells`.

    A larger cell would fold the bands, which can lay one handedness onto the other.
    """

    cells: Sublattice
    signs: Floats
    sizes: Ints  # equal for spins of one size on one site


def _spins(network: Network, moments: Floats, tolerance: float) -> _Spins:
    by_cell = moments[network.numbers]
    cells = periods_of(by_cell, network.cells, 2 * tolerance)
    own = by_cell[:, network.cells.number(cells.points())].reshape(-1, 3)
    largest = own[lengths(own).argmax()]
    along = own @ largest / np.linalg.norm(largest)
    # Moments that symmetry makes equal can differ by their tolerance, so only a wider gap parts two sizes.
    rising = np.sort(np.abs(along))
    classes = np.searchsorted(rising[1:][np.diff(rising) > 4 * tolerance], np.abs(along), side="right")
    return _Spins(cells, np.sign(along), classes * len(network.seeds) + np.repeat(network.kinds, cells.size))


class _Trial:
    """One choice of the spin sizes, the wave vector and the exchange constants."""

    def __init__(self, spins: _Spins, seed: int) -> None:
        self._cells, self._seed = spins.cells, seed
        self._spins = spins.signs * [self._number(f"size {size}") for size in spins.sizes] % _PRIME
        self._easy_axis = spins.signs * [self._number(f"axis {size}") for size in spins.sizes] % _PRIME
        self._phases = [self._number(f"phase {axis}") for axis in range(3)]
        self._known: dict[str, Floats] = {}

    def _number(self, name: str) -> int:
        return random.Random(f"{self._seed} {name}").randrange(1, _PRIME)

    def _matrix(self, orbit: Orbit) -> Floats:
        """M for an exchange of 1 on the orbit."""
        if orbit.name not in self._known:
            spins, cells, matrix = self._spins, self._cells, np.zeros((len(self._spins),) * 2)
            for i, j, step in {*orbit.images, *(link.reversed for link in orbit.images)}:
                first = i * cells.size + np.arange(cells.size)
                second = j * cells.size + cells.number(cells.points() + step)
                phase = math.prod(pow(each, n, _PRIME) for each, n in zip(self._phases, step)) % _PRIME
                matrix[first, second] += spins[first] * phase % _PRIME
                matrix[first, first] -= spins[second]
            self._known[orbit.name] = matrix % _PRIME
        return self._known[orbit.name]

    def splits(self, sets: Sequence[Sequence[Orbit]]) -> bool:
        """Each set of orbits has one exchange constant."""
        power = np.diag(self._easy_axis)
        for orbits in sets:
            power = (
                power + self._number(orbits[0].name) * (sum(map(self._matrix, orbits)) % _PRIME)
            ) % _PRIME
        square = power @ power % _PRIME
        for _ in range(0, len(power), 2):
            if np.trace(power) % _PRIME:
                return True
            power = power @ square % _PRIME
        return False


def _first_splitting(network: Network, trials: Sequence[_Trial]) -> Splitting:
    def splits(free: Sequence[Orbit], *tied: Orbit) -> bool:
        sets = [*([orbit] for orbit in free), *([tied] if tied else [])]
        return any(trial.splits(sets) for trial in trials)

    for length in growing(network):
        if splits(orbits := orbits_within(network, length)):
            break
    else:
        return Splitting(None, doubt=f"no isotropic exchange up to {length:.1f} Angstrom splits them")
    count = bisect.bisect_left(range(len(orbits)), True, key=lambda n: splits(orbits[: n + 1]))
    orbits = orbits_within(network, min(_PARTNER_REACH * orbits[count].length, longest(network)))
    shorter, first, later = orbits[:count], orbits[count], orbits[count + 1 :][:_MOST_PARTNERS]
    alike = [orbit for orbit in later if orbit.shell == first.shell]
    choices = [
        *([each] for each in alike),
        *([alike] if len(alike) > 1 else []),
        *([each] for each in later[len(alike) :]),
    ]
    return Splitting(first, next((tuple(each) for each in choices if not splits(shorter, first, *each)), ()))


def magnon_splitting(crystal: CrystalData, network: Network) -> Splitting | None:
    """None unless the crystal is an altermagnet, or one that is canted."""
    if crystal.structure is None or not crystal.structure.is_magnetic:
        return None
    found = classify(crystal)
    order = found.underlying or found
    if order.kind is not OrderKind.ALTERMAGNET:
        return None
    ideal = order.symmetry.crystal
    assert ideal.structure is not None
    moments = MomentPattern(ideal, ideal.structure).moments
    if network.atoms is None or np.delete(moments, network.atoms, axis=0).any():
        return Splitting(
            None, doubt="their splitting is looked for only if the bonds join all magnetic atoms"
        )
    spins = _spins(network, moments[network.atoms], ideal.moment_tolerance)
    if len(spins.signs) > MAX_SPINS:
        return Splitting(
            None, doubt=f"their splitting is looked for only in cells of up to {MAX_SPINS} spins"
        )
    splitting = _first_splitting(network, [_Trial(spins, seed) for seed in range(_TRIALS)])
    return splitting._replace(is_canted=order is not found)
