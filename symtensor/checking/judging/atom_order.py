"""A file without positions is taken to count its atoms as the source does. Large faults put that in doubt."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from symtensor.checking.judging.places import PlacedStack, PlaceOrbit
from symtensor.checking.judging.vectors import FloatFit
from symtensor.exact.floats import Floats
from symtensor.wording import first_few

_COMPARABLE = 0.1
_TRACE = 0.003
_MOST_IONS = 48  # of an orbit whose order is searched
_EXPLAINED = 0.05  # the share of the faults that may be left in another order
_DOUBT = (
    "The file gives no positions, so the order of its atoms was assumed, and it has large faults on {}. The "
    "run may have its atoms in another order."
)
_Orbits = Sequence[tuple[PlacedStack, PlaceOrbit]]


def is_beyond_noise(fault: float, size: float, largest: float) -> bool:
    """Tell whether a fault is comparable with its own values, and no trace beside the largest in the file."""
    return bool(fault > max(_COMPARABLE * size, _TRACE * largest))


def _has_large_fault(placed: PlacedStack, orbit: PlaceOrbit, largest: float) -> bool:
    failed = [n for n in orbit.members if not placed.parts[n].ok]
    fault = placed.stack.norms(placed.values - placed.symmetrised)[failed].max(initial=0)
    return is_beyond_noise(fault, placed.fit.sizes[orbit.members].max(), largest)


def _misfits(placed: PlacedStack, orbit: PlaceOrbit) -> Floats:
    """Give, for each place of the first tensor, the squared misfit of each tensor at each place."""
    stack, columns = placed.stack, placed.fit.columns[orbit.members]
    fit = FloatFit(
        stack.components, stack.components.written_floats(columns[0] @ np.linalg.inv(orbit.carriers))
    )
    allowed = fit.nearest(stack.basis(orbit.space, placed.run.placement)) * fit.scales
    roots = np.sqrt(np.array(stack.components.weights, dtype=float))
    required = np.einsum("pc,qcd->pqd", allowed, orbit.carriers) * roots
    return np.array([(((columns * roots)[:, None] - each) ** 2).sum(axis=2) for each in required])


def _better_order(orbits: _Orbits) -> list[int] | None:
    """Give the place that suits each tensor, if that removes the faults. The fewest are moved."""
    count, found = len(orbits[0][1].members), []
    faults = sum((p.stack.norms(p.values - p.symmetrised)[orbit.members] ** 2).sum() for p, orbit in orbits)
    enough = _EXPLAINED**2 * faults
    for misfits in sum((_misfits(*each) for each in orbits), np.zeros((count,) * 3)):
        # A tensor that fits where it is stays there.
        places = {n: n for n in range(count) if misfits[n, n] <= enough / count}
        for n in sorted(set(range(count)) - set(places)):
            places[n] = min(set(range(count)) - set(places.values()), key=misfits[n].__getitem__)
        if sum(misfits[pair] for pair in places.items()) <= enough:
            found.append([places[n] for n in range(count)])
    return min(found, key=lambda order: sum(n != place for n, place in enumerate(order)), default=None)


def order_doubt(stacks: Sequence[PlacedStack]) -> str:
    """Give the caution for tensors on ions whose order was assumed, or nothing if their faults are small."""
    largest = max((placed.fit.sizes.max() for placed in stacks), default=0.0)
    on_ions: dict[tuple[int, ...], list[tuple[PlacedStack, PlaceOrbit]]] = defaultdict(list)
    for placed in stacks:
        for orbit in placed.orbits:
            on_ions[tuple(placed.places[n].ions[0] + 1 for n in orbit.members)].append((placed, orbit))
    labels, sentences = [], []
    for ions, orbits in on_ions.items():
        if len(ions) > 1 and any(_has_large_fault(*each, largest) for each in orbits):
            labels.append(label := orbits[0][1].label)
            if len(ions) <= _MOST_IONS and (order := _better_order(orbits)):
                moves = sorted((ions[n], ions[place]) for n, place in enumerate(order) if n != place)
                given, meant = (", ".join(str(move[end]) for move in moves) for end in (0, 1))
                sentences.append(f"On {label}, the values of ions {given} would fit on ions {meant}.")
    return " ".join([_DOUBT.format(first_few([*dict.fromkeys(labels)], 6)), *sentences]) if labels else ""
