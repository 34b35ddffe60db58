"""Bonds sorted into orbits of the parent group, by rising length."""

from __future__ import annotations

import itertools
import numbers
import string
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symtensor.crystals.structure.limits import MAX_NUMBER
from symtensor.crystals.structure.matching import lengths
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import Matrix
from symtensor.models.spin_models.network import Link, Network

MAX_BONDS = 20_000  # in the cell as given
SAME_LENGTH = 1e-4  # Angstrom
_USUAL_SHELLS, _USUAL_REACH = 3, 2.0
_GROWTH = 1.4


class Member(NamedTuple):
    """A bond, and the operation that takes the orbit's first bond to it, or else to its reverse."""

    link: Link
    operation: int
    is_reversed: bool = False


@dataclass(frozen=True, eq=False)
class Orbit:
    """`shell` counts the distinct lengths from 1, and a letter in the `name` tells its orbits apart."""

    network: Network
    name: str
    shell: int
    length: float
    images: list[Link]

    @property
    def link(self) -> Link:
        """The bond whose components are the parameters."""
        return self.images[0]

    @cached_property
    def stabiliser(self) -> tuple[tuple[Matrix, bool], ...]:
        """The rotations that keep the bond, each with whether it exchanges the ends."""
        kept = (self.link, self.link.reversed)
        pairs = zip(self.network.rotations, self.images)
        return tuple((rotation, image != self.link) for rotation, image in pairs if image in kept)

    @cached_property
    def members(self) -> list[Member]:
        """Each bond of a primitive cell once, pointing as an image of the first does."""

        def plainness(member: Member) -> tuple[Any, ...]:
            first, second, cells = member.link
            return (
                member.operation > 0,
                self.network.is_improper[member.operation],
                first > second,
                cells < (0, 0, 0),
            )

        found: dict[Link, Member] = {}
        for member in sorted(map(Member, self.images, itertools.count()), key=plainness):
            found.setdefault(min(member.link, member.link.reversed), member)
        first, *others = found.values()
        return [
            first,
            *sorted(others, key=lambda each: (each.link.first, _order(self.network.step(each.link)))),
        ]

    def member(self, link: Link) -> Member | None:
        for wanted in (link, link.reversed):
            if reaching := [n for n, image in enumerate(self.images) if image == wanted]:
                return Member(link, min(reaching, key=self.network.is_improper.__getitem__), wanted != link)
        return None

    @property
    def size(self) -> int:
        """The number of bonds in a primitive cell."""
        return len(self.images) // len(self.stabiliser)

    @property
    def coordination(self) -> dict[int, int]:
        """For each kind of end, how many of the bonds meet at one atom."""
        kinds = self.network.kinds
        ends = [int(kinds[end]) for end in self.link[:2]]
        return {kind: self.size * ends.count(kind) // int((kinds == kind).sum()) for kind in ends}


def _order(step: Floats) -> tuple[Any, ...]:
    """Steps with few minus signs come first, then those with many zeros, then those far along a."""
    backwards = (-step).round(6).tolist()
    return sum(x > 0 for x in backwards), np.count_nonzero(backwards), *backwards


def _letters(number: int) -> str:
    more, last = divmod(number, 26)
    return (_letters(more - 1) if more else "") + string.ascii_lowercase[last]


def longest(network: Network) -> float:
    """The length at which the bonds reach their limit."""
    return float((MAX_BONDS / network.pair_density) ** (1 / 3))


def orbits_within(network: Network, within: float) -> list[Orbit]:
    """The names do not depend on `within`, since a shell is never cut in two."""
    if within > longest(network):
        raise SymtensorError(
            f"these bonds are too many: the limit of {MAX_BONDS} in the cell of "
            f"{network.crystal.name} is reached at {np.floor(10 * longest(network)) / 10:g} Angstrom"
        )
    found = [network.around(kind, within + 100 * SAME_LENGTH) for kind in range(len(network.seeds))]
    links, steps = [link for own, _ in found for link in own], np.concatenate([own for _, own in found])
    sizes = lengths(steps @ network.lattice)
    rising = np.argsort(sizes)
    orbits: list[Orbit] = []
    for shell, places in enumerate(
        np.split(rising, np.flatnonzero(np.diff(sizes[rising]) > SAME_LENGTH) + 1), 1
    ):
        if not len(places) or sizes[places[0]] > within + SAME_LENGTH:
            break
        seen: set[Link] = set()
        distinct = []
        for n in sorted(
            places, key=lambda n: (links[n].first, network.kinds[links[n].second], _order(steps[n]))
        ):
            if links[n] not in seen and links[n].reversed not in seen:
                distinct.append((float(sizes[n]), network.images(links[n])))
                seen.update(distinct[-1][1])
        orbits += [
            Orbit(network, f"{shell}{_letters(n) if distinct[1:] else ''}", shell, *each)
            for n, each in enumerate(distinct)
        ]
    return orbits


def growing(network: Network) -> list[float]:
    """Lengths to search in turn, from that of a few bonds on each atom up to the limit."""
    limit, first = longest(network), (3 * len(network.positions) / network.pair_density) ** (1 / 3)
    tried = (first * _GROWTH**n for n in itertools.count())
    return [*itertools.takewhile(lambda length: length < limit, tried), limit]


def first_shells(network: Network, count: int) -> list[Orbit]:
    """Find the orbits of so many lengths, or as many as the limit permits."""
    for length in growing(network):
        orbits = orbits_within(network, length)
        if orbits and orbits[-1].shell >= count:
            break
    if not orbits:
        raise SymtensorError(f"{network.crystal.name} has no bond up to {length:.1f} Angstrom")
    return [orbit for orbit in orbits if orbit.shell <= count]


def chosen_orbits(network: Network, within: Any) -> tuple[list[Orbit], float]:
    """The orbits up to a user's length, and that length. By default twice the shortest, or the third."""
    is_number = isinstance(within, numbers.Real) and not isinstance(within, bool)
    if within is None:
        first = first_shells(network, _USUAL_SHELLS)
        within = min(max(_USUAL_REACH * first[0].length, first[-1].length), longest(network))
    elif is_number and within > 0:
        within = float(min(within, MAX_NUMBER))
    else:
        raise SymtensorError(f"within is a length in Angstrom above zero, not {quoted(within)}")
    if orbits := orbits_within(network, within):
        return orbits, within
    shortest = first_shells(network, 1)[0].length
    raise SymtensorError(f"there is no bond up to {within:g} Angstrom: the shortest has {shortest:.4f}")
