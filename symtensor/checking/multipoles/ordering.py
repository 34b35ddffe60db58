"""The computed multipoles on each orbit, beside the order that symmetry allows them, in the run's axes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from symtensor.checking.judging.judgement import JudgedPart
from symtensor.checking.multipoles.judging import MomentFinding
from symtensor.checking.outputs.judging import JudgedOutput
from symtensor.exact.floats import Floats
from symtensor.multipoles.ordering import Ordering
from symtensor.multipoles.tensor_moments import TensorMoment, conversion

_TILT = 1e-4  # what axes from the digits of a file leave of a zero


class ComputedMultiplet(NamedTuple):
    """One multiplet on the ions of one orbit. Arrays have a row for each ion and a column for each name.

    orders:     None for a multipole that vanishes on every site.
    deviations: the real components of w less their symmetrised values, in the units of the file.
    norm:       the largest of w on an ion.
    """

    moment: TensorMoment
    site: str
    ions: list[int]
    parts: list[JudgedPart]
    names: list[str]
    orders: list[Ordering | None]
    values: Floats
    symmetrised: Floats
    deviations: Floats
    norm: float

    @property
    def ok(self) -> bool:
        return all(part.ok for part in self.parts)


def _order(forms: Floats) -> Ordering | None:
    """Classify as `OrbitOrder` does, from a form in the free parameters for each site of the orbit."""
    same, opposite = (np.abs(forms - sign * forms[0]).max(axis=1, initial=0) < _TILT for sign in (1, -1))
    if same.all():
        return None if opposite.all() else Ordering.FERRO
    if np.abs(forms.mean(axis=0)).max() > _TILT:
        return Ordering.MIXED
    return Ordering.ANTIFERRO if (same | opposite).all() else Ordering.NONCOLLINEAR


def _on_orbits(finding: MomentFinding) -> Iterator[ComputedMultiplet]:
    placed, moment = finding.placed, finding.moment
    assert placed is not None
    names, factors = conversion(moment)
    for orbit in placed.orbits:
        allowed = np.linalg.qr(finding.stack.basis(orbit.space, placed.run.placement).T)[0].T
        actions = dict.fromkeys(image.action for image in orbit.space.symmetry.orbit)
        images = np.array([allowed @ placed.run.action.of_action(moment.kind, each) for each in actions])
        forms = finding.real_components(images) @ (factors / np.linalg.norm(factors, axis=0))
        members = sorted(orbit.members)
        given, nearest = (finding.real_components(x[members]) for x in (placed.values, finding.nearest))
        yield ComputedMultiplet(
            moment,
            orbit.space.symmetry.site.label if orbit.space.symmetry.site else "",
            [finding.quantity.places[n].ions[0] + 1 for n in members],
            [placed.parts[n] for n in members],
            names,
            [_order(forms[:, :, n]) for n in range(len(names))],
            given @ factors,
            nearest @ factors,
            given - nearest,
            float(np.linalg.norm(given, axis=1).max()),
        )


def computed_multiplets(judged: JudgedOutput) -> list[ComputedMultiplet]:
    """List them by orbit, with the spin before the charge, and then by rising rank."""
    found = [each for f in judged.findings if isinstance(f, MomentFinding) for each in _on_orbits(f)]
    return sorted(found, key=lambda m: (m.ions[0], -m.moment.nu, m.moment[3:], m.moment))
