"""The species of a VASP run, from the names in its POSCAR and from its potentials."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from symtensor.crystals.readers.elements import ion, species_in_state, species_of
from symtensor.crystals.readers.vasp.folder import RunFiles
from symtensor.crystals.readers.vasp.poscar import Poscar
from symtensor.errors import SymtensorError, quoted

# Eu_2 and Eu_3 keep the f shell in the core, and so fix the valence.
_FIXED_VALENCE = re.compile(r"(Ce|Pr|Nd|Pm|Sm|Eu|Gd|Tb|Dy|Ho|Er|Tm|Yb|Lu)_([23])")


def species_of_potential(name: str) -> str:
    match = _FIXED_VALENCE.fullmatch(name)
    return ion(match[1], int(match[2])) if match else species_in_state(name)


def for_each_atom(groups: Sequence[str], counts: Sequence[int]) -> list[str]:
    return [name for name, count in zip(groups, counts) for _ in range(count)]


def potentials_beside(poscar: Poscar, files: RunFiles) -> list[str]:
    """A potential for each group, where the POSCAR's names may hide a difference or are missing."""
    elements = [species_of(name) for name in poscar.names]
    if elements and len(set(elements)) == len(elements):
        return []
    for read in (files.potentials, lambda: _potentials_of_run(poscar, files)):
        with suppress(SymtensorError):
            names = read() or []
            if len(names) == len(poscar.counts) and elements in ([], [species_of(name) for name in names]):
                return names
    return []


def potcar_warning(poscar: Poscar, files: RunFiles) -> list[str]:
    """VASP takes the elements from the POTCAR. That matters where it joins or parts the POSCAR's groups."""
    with suppress(SymtensorError):
        own, theirs = (
            [species_of(name) for name in names] for names in (poscar.names, files.potentials() or ())
        )
        if len(own) == len(theirs) and list(map(own.index, own)) != list(map(theirs.index, theirs)):
            return [
                f"the POSCAR names {quoted(' '.join(own))}, and these were used, but {files.name('POTCAR')} "
                f"beside it, which VASP follows, has {quoted(' '.join(theirs))}"
            ]
    return []


def _potentials_of_run(poscar: Poscar, files: RunFiles) -> list[str]:
    run = files.run()
    if run is None or not run.potentials or list(run.counts) != poscar.counts or 0 in run.counts:
        return []
    return [run.potentials[sum(run.counts[:group])] for group in range(len(run.counts))]


def poscar_species(poscar: Poscar, potentials: list[str], warnings: list[str]) -> list[str]:
    """A species for each group of atoms."""
    # VASP 6 writes the name of the potential, a slash and a hash. A bare Eu_2 may only be a label.
    named = [
        species_of_potential(name.partition("/")[0]) if "/" in name else species_in_state(name)
        for name in poscar.names
    ]
    if potentials:
        fixed = [species_of_potential(name) for name in potentials]
        return [own if own != species_of(own) else other for own, other in zip(named, fixed)] or fixed
    if ("H", "H") in pairwise(named):
        warnings.append(
            'the POSCAR has two groups called "H", which count as one species; '
            'if they are pseudo-hydrogens, name them as their potentials, such as "H.75" and "H1.25"'
        )
    if not named:
        warnings.append(
            "the POSCAR names no elements, so its unnamed groups of atoms count as different elements, "
            "called X1_, X2_, ...; where two are one element, add a line of names above the counts"
        )
    return named or [f"X{index + 1}_" for index in range(len(poscar.counts))]
