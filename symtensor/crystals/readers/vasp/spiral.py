"""A spin spiral, which VASP holds in one cell, written out in its supercell.

By the generalised Bloch condition, the moment at r + R is that at r, rotated about z by 2 pi q.R.
"""

from __future__ import annotations

import numpy as np

from symtensor.crystals.readers.cartesian import CartesianCell
from symtensor.crystals.readers.numbers import commensurate
from symtensor.crystals.readers.vasp.tags import IncarTags
from symtensor.crystals.structure.limits import MAX_PERIOD, check_atom_count
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats


def has_spiral(tags: IncarTags, where: str) -> bool:
    return tags.is_on("LSPIRAL") and bool(tags.numbers("QSPIRAL", where).any())


def in_spiral_supercell(
    tags: IncarTags, values: Floats, cell: CartesianCell, where: str, warnings: list[str]
) -> tuple[Floats, CartesianCell | None]:
    """The moments of every atom of the supercell, and that cell; no cell if the run has no spiral."""
    if not tags.is_on("LSPIRAL"):
        if tags.is_set("QSPIRAL"):
            warnings.append(f"{where} has QSPIRAL without LSPIRAL, so as in VASP there is no spin spiral")
        return values, None
    wave = tags.numbers("QSPIRAL", where)
    if tags.is_on("LZEROZ") and values.ndim == 2:
        values = values * (1, 1, 0)
    if not wave.any():
        return values, None
    spiral = f"{where} sets a spin spiral (LSPIRAL) with QSPIRAL = {quoted(tags['QSPIRAL'])}"
    if values.ndim == 1 or wave.shape != (3,):
        raise SymtensorError(f"{spiral}: it needs LNONCOLLINEAR, and three numbers in QSPIRAL")
    fractions = commensurate(wave.tolist())
    if fractions is None:
        raise SymtensorError(
            f"{spiral}, which is incommensurate or repeats after more than {MAX_PERIOD} cells, and so has no "
            "magnetic space group here: give a commensurate approximant"
        )
    rotating = values[:, :2].any(axis=1)
    periods = np.array([fraction.denominator for fraction in fractions])
    if not rotating.any() or periods.max() == 1:
        warnings.append(f"{spiral}, which leaves these moments the same in every cell")
        return values, None
    if np.floor(cell.positions[rotating][:, periods > 1] + 1e-9).any():
        raise SymtensorError(
            f"{spiral}, and a magnetic atom lies outside the cell, which leaves its phase open: "
            "give coordinates from 0 up to 1"
        )
    check_atom_count(periods.prod() * len(values), "the supercell of the spin spiral")
    cells = np.indices(periods.tolist()).reshape(3, -1).T
    phases = np.exp(2j * np.pi * cells @ np.array(fractions, dtype=float))
    in_plane = np.outer(values[:, 0] + 1j * values[:, 1], phases).ravel()
    warnings.append(
        f"{spiral}; it was written out in a supercell of {' x '.join(map(str, periods))} cells, "
        "to which all results refer"
    )
    return np.transpose([in_plane.real, in_plane.imag, np.repeat(values[:, 2], len(cells))]), CartesianCell(
        cell.lattice * periods[:, None],
        ((cell.positions[:, None] + cells) / periods).reshape(-1, 3),
        [occupants for occupants in cell.occupants for _ in cells],
    )
