"""The moments with which pw.x starts a run, from the namelists of its input."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from symtensor.crystals.readers.account import NO_SOC_NOTE, Moments, no_moments, starting_guess
from symtensor.crystals.readers.magmom import spherical_moments
from symtensor.crystals.structure.atoms import MOMENT_TOLERANCE
from symtensor.exact.floats import Floats

_NOMINAL_VALENCE = 10  # the true one is in the file of the potential
_UNSET = (-1, -10000)  # the old and the new default of tot_magnetization


def starting_moments(given: Mapping[str, Any], kinds: Sequence[int]) -> Moments:
    """`given` has the variables of all namelists, and `kinds` the number of each atom's species."""
    sizes, polar, azimuth = (
        np.array([given.get(f"{name}({kind})", 0.0) for kind in kinds], dtype=float)
        for name in ("starting_magnetization", "angle1", "angle2")
    )
    is_vector = bool(given.get("noncolin")) or given.get("nspin") == 4
    if not (is_vector or given.get("nspin") == 2):
        reason = "the input has neither nspin = 2 nor noncolin, and pw.x then ignores starting_magnetization"
        return Moments.missing(reason) if sizes.any() else Moments()
    reads_density = (
        given.get("calculation") in ("nscf", "bands")
        or given.get("startingpot") == "file"
        or given.get("restart_mode") == "restart"
    )
    is_rotated = is_vector and reads_density and given.get("lforcet")
    found = Moments(warnings=_constraints(given))
    if reads_density:
        found.notes.append("The run takes its magnetisation from the density of an earlier run.")
    if not sizes.any():
        if not is_vector or is_rotated or found.warnings:
            reason = "the run is spin-polarised, but the input gives no starting_magnetization"
            found.warnings.insert(0, no_moments(reason))
        return found
    found.origin = "its starting_magnetization"
    found.notes.insert(0, starting_guess("the starting_magnetization of the input"))
    found.values = sizes = _in_magnetons(sizes, found)
    if is_rotated:
        polar, azimuth = (np.full(len(kinds), given.get(f"angle{n}(1)", 0.0)) for n in (1, 2))
        found.notes.append("With lforcet, all moments are collinear, along the angles of the first species.")
    if is_vector:
        found.values = spherical_moments(sizes, np.radians(polar), np.radians(azimuth))
        if not given.get("lspinorb"):
            found.notes.append(NO_SOC_NOTE)
    elif polar.any():
        found.warnings.append(
            "angle1 does nothing without noncolin, and was not applied: give the option axis"
        )
    fixed = given.get("tot_magnetization", _UNSET[0])
    if fixed not in _UNSET and (abs(fixed) < MOMENT_TOLERANCE) != (abs(sizes.sum()) < MOMENT_TOLERANCE):
        found.warnings.append(
            f"tot_magnetization fixes the net moment at {fixed:g}, but the starting moments "
            f"{'cancel' if fixed else 'do not cancel'}, so the run ends in another order"
        )
    return found


def _in_magnetons(sizes: Floats, found: Moments) -> Floats:
    """Since version 7.3, one value of 1 or more makes them all Bohr magnetons."""
    largest = np.abs(sizes).max()
    if largest < 1:
        factor = max(_NOMINAL_VALENCE, 1 / largest)
        sizes = sizes * factor
        found.notes.append(
            f"The input gives fractions of the valence charge. They were multiplied by {factor:.4g}, "
            "so the sizes of the moments are only nominal."
        )
    if (np.abs(sizes[sizes != 0]) <= MOMENT_TOLERANCE).any():
        found.warnings.append(
            "a starting_magnetization is so small beside the others that it counts as zero, "
            "unless a smaller moment tolerance is given"
        )
    return sizes


def _constraints(given: Mapping[str, Any]) -> list[str]:
    """Whatever else steers the spins of the run."""
    is_set = {
        "constrained_magnetization": given.get("constrained_magnetization", "none") != "none",
        "the card OCCUPATIONS": given.get("occupations") == "from_input",
        "starting_ns_eigenvalue": any(name.startswith("starting_ns_eigenvalue") for name in given),
    }
    return [f"the input sets {name}, which was not applied" for name in is_set if is_set[name]]
