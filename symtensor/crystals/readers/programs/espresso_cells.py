"""The cells that pw.x builds from `ibrav`, in its own Cartesian axes. ASE reads ibrav = 0 only."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats

BOHR = 0.529177210903  # Angstrom

# Twice the primitive vectors, in those of the conventional cell.
_PRIMITIVE = "2 0 0  0 2 0  0 0 2"
_CENTRED = {
    2: "-1 0 1  0 1 1  -1 1 0",
    3: "1 1 1  -1 1 1  -1 -1 1",
    -3: "-1 1 1  1 -1 1  1 1 -1",
    7: "1 -1 1  1 1 1  -1 -1 1",
    9: "1 1 0  -1 1 0  0 0 2",
    -9: "1 -1 0  1 1 0  0 0 2",
    91: "2 0 0  0 1 -1  0 1 1",
    10: "1 0 1  1 1 0  0 1 1",
    11: "1 1 1  -1 1 1  -1 -1 1",
    13: "1 0 -1  0 2 0  1 0 1",
    -13: "1 1 0  -1 1 0  0 0 2",
    **dict.fromkeys((1, 4, 6, 8, 12, -12, 14), _PRIMITIVE),
}


def lattice_constant(system: Mapping[str, Any]) -> float | None:
    """alat, in Angstrom."""
    if system.get("celldm(1)") and system.get("a"):
        raise SymtensorError("the input gives both celldm(1) and A, which pw.x refuses: keep one")
    return system["celldm(1)"] * BOHR if system.get("celldm(1)") else system.get("a")


def bravais_cell(system: Mapping[str, Any]) -> Floats:
    return primitive_vectors(system["ibrav"]) @ conventional_cell(system)


def primitive_vectors(ibrav: int) -> Floats:
    """The rows are in units of the conventional axes."""
    return np.array(_CENTRED.get(ibrav, _PRIMITIVE).split(), dtype=float).reshape(3, 3) / 2


def conventional_cell(system: Mapping[str, Any]) -> Floats:
    ibrav, a = system["ibrav"], lattice_constant(system)
    if not a or ibrav not in (*_CENTRED, 5, -5):
        raise SymtensorError("the input needs an ibrav that pw.x knows, with celldm(1) or A")
    if system.get("celldm(1)"):
        b, c, first, cos_ac, last = (system.get(f"celldm({n})", 0.0) for n in range(2, 7))
        cos_bc, cos_ab = (first, last) if ibrav == 14 else (0.0, first)
    else:
        b, c = system.get("b", 0.0) / a, system.get("c", 0.0) / a
        cos_bc, cos_ac, cos_ab = (system.get(name, 0.0) for name in ("cosbc", "cosac", "cosab"))
    if abs(ibrav) == 5:
        if not -0.5 < cos_ab < 1:
            raise SymtensorError(f"ibrav = {ibrav} needs a cosine between -0.5 and 1, not {cos_ab:g}")
        return a * _rhombohedron(cos_ab, ibrav < 0)
    lengths = np.array([1, b if abs(ibrav) >= 8 else 1, c if abs(ibrav) >= 4 else 1])
    bc = cos_bc if ibrav == 14 else 0
    ac = cos_ac if ibrav in (-12, -13, 14) else 0
    ab = cos_ab if ibrav in (12, 13, 14) else -0.5 if ibrav == 4 else 0
    cosines = np.array([[1, ab, ac], [ab, 1, bc], [ac, bc, 1]], dtype=float)
    if lengths.min() <= 0 or np.linalg.eigvalsh(cosines).min() < 1e-9:
        raise SymtensorError(
            f"the lengths and cosines of the input make no cell with ibrav = {ibrav}: "
            "give all that it needs, as celldm or as A, B, C, cosAB, cosAC and cosBC"
        )
    return a * lengths[:, None] * np.linalg.cholesky(cosines)


def _rhombohedron(cosine: float, is_along_111: bool) -> Floats:
    """Unit vectors about a threefold axis along z, or along x + y + z."""
    across, along = np.sqrt(2 * (1 - cosine) / 3), np.sqrt((1 + 2 * cosine) / 3)
    if is_along_111:
        return along / np.sqrt(3) + across * (1 - 3 * np.eye(3)) / np.sqrt(6)
    azimuths = np.radians([-30, 90, 210])
    return np.transpose([across * np.cos(azimuths), across * np.sin(azimuths), np.full(3, along)])
