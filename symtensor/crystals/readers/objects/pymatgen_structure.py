"""pymatgen's Structure."""

from __future__ import annotations

import re
from collections import defaultdict
from numbers import Real
from typing import Any

import numpy as np

from symtensor.crystals.readers.account import Account, Moments, no_moments, periodic_account
from symtensor.crystals.readers.cartesian import CartesianCell
from symtensor.crystals.readers.elements import ion, is_main_group
from symtensor.crystals.readers.magmom import may_be_numbers, moment_array, without_magmom_objects
from symtensor.crystals.readers.objects.calculator import under_calculator
from symtensor.crystals.readers.vasp.starting import placeholders
from symtensor.crystals.structure.atoms import Occupants
from symtensor.crystals.structure.labels import listed
from symtensor.exact.floats import Floats

_LIKE_A_MOMENT = re.compile(r"mag|spin|moment(?!a|um)", re.I)


def pymatgen_account(structure: Any, layer: bool | None, has_axis: bool) -> Account:
    lattice = np.array(structure.lattice.matrix, dtype=float)
    places, occupants = np.array(structure.frac_coords) @ lattice, [_occupants(site) for site in structure]
    pbc = [bool(flag) for flag in getattr(structure.lattice, "pbc", [True] * 3)]
    account = periodic_account(lattice, places, occupants, pbc, layer, "pymatgen structure")
    account.moments = lambda: _moments(structure, account.cell, has_axis)
    for name in ("charge", "final_charge", "oxi_state", "oxidation_state"):
        values = [site.properties.get(name) for site in structure]
        if all(isinstance(value, Real) for value in values):
            account.properties[f'values of "{name}"'] = values
    return account


def _occupants(site: Any) -> Occupants:
    shares: dict[str, float] = defaultdict(float)
    for species, share in site.species.items():
        name = getattr(getattr(species, "element", species), "name", None)
        symbol = name if name in ("D", "T") else species.symbol  # as in a CIF, these differ from H
        shares[ion(symbol, getattr(species, "oxi_state", None))] += float(share)
    return tuple(sorted(shares.items()))


def _moments(structure: Any, cell: CartesianCell, has_axis: bool) -> Moments:
    """`final_magmom` holds the moments that a run arrived at, and `magmom` those that it began with."""
    warnings: list[str] = []
    final = [site.properties.get("final_magmom") for site in structure]
    given = [site.properties.get("magmom") for site in structure]
    spins = [_mean_spin(site) for site in structure]
    initial = [spin if moment is None else moment for moment, spin in zip(given, spins)]
    has_final = any(moment is not None for moment in final)
    values = _array(final if has_final else initial, structure, has_axis, warnings)
    if not has_final and values.ndim == 1 and (values * spins < 0).any():
        warnings.append('the site property "magmom" opposes the spin of a species, and was preferred to it')
    names = [*structure.site_properties, *(getattr(structure, "properties", None) or ())]
    unread = [name for name in names if _LIKE_A_MOMENT.search(str(name))]
    if not values.any() and unread and not structure.site_properties.keys() & {"magmom", "final_magmom"}:
        reason = f'only the site properties "magmom" and "final_magmom" are read, not {listed(unread)}'
        warnings.append(no_moments(reason))
    if has_final and any(
        last is None and np.any(first) for last, first in zip(final, without_magmom_objects(initial))
    ):
        warnings.append('"final_magmom" is missing on some magnetic sites, and was taken as 0 there')
    if not has_final:
        warnings += _placeholder_warning(values, cell)
    start = moment_array(without_magmom_objects(initial)) if has_final else values
    found = under_calculator(
        getattr(structure, "calc", None), cell, start, values if has_final else None, warnings
    )
    if found.origin == "calculated moments":
        found.origin = "the moments of final_magmom"
    return found


def _placeholder_warning(values: Floats, cell: CartesianCell) -> list[str]:
    """Nothing tells whether the user typed these or an input set did, so they stay."""
    suspects = list(filter(is_main_group, placeholders(values, cell.elements).elements))
    if not suspects:
        return []
    return [
        f"the magmom of 0.6 on {listed(suspects)} may be the placeholder that pymatgen writes, but was kept; "
        "set it to 0 to drop it"
    ]


def _mean_spin(site: Any) -> float:
    """Weighted by occupancy, over the species that have a spin."""
    pairs = [(getattr(species, "spin", None), float(share)) for species, share in site.species.items()]
    weight = sum(share for spin, share in pairs if spin is not None)
    return sum(spin * share for spin, share in pairs if spin is not None) / weight if weight else 0.0


def _array(moments: list[Any], structure: Any, has_axis: bool, warnings: list[str]) -> Floats:
    as_numbers = may_be_numbers(moments)
    if as_numbers is None:
        # pymatgen reads a magnetic CIF into vectors, and keeps its labels.
        is_from_cif = any(
            getattr(site, "label", site.species_string) != site.species_string for site in structure
        )
        as_numbers = has_axis or not is_from_cif
        if not as_numbers and any(map(abs, filter(None, without_magmom_objects(moments)))):
            warnings.append(
                "a Magmom along z may be a vector or a single number; as the sites have the labels of a CIF, "
                "these were read as vectors. The option axis reads them as numbers"
            )
    return moment_array(without_magmom_objects(moments, as_numbers))
