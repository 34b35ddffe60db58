"""A layer has the same irreps, modes and bands in a cell whose c leans as in an upright one."""

import numpy as np
import pytest

import symtensor as st
from symtensor.api.sources import as_crystal
from tests.builders import structure
from tests.mode_support import assert_modes

HEXAGONAL = np.array([[3.2, 0, 0], [-1.6, 3.2 * 0.75**0.5, 0], [0, 0, 20]])
NONE, UP, DOWN = (0, 0, 0), (0, 0, 3), (0, 0, -3)
LAYERS = {
    "MoS2": [("Mo", (0, 0, 0), NONE), ("S", (1 / 3, 2 / 3, 0.08), NONE), ("S", (1 / 3, 2 / 3, -0.08), NONE)],
    "graphene": [("C", (1 / 3, 2 / 3, 0), NONE), ("C", (2 / 3, 1 / 3, 0), NONE)],
    "buckled": [("Mn", (1 / 3, 2 / 3, 0.03), UP), ("Mn", (2 / 3, 1 / 3, -0.03), DOWN)],
}
CASES = [
    (name, lean, height, k)
    for name, lean in [
        ("MoS2", (1, 0)),
        ("graphene", (1, 0)),
        ("buckled", (1 / 3, 2 / 3)),
        ("buckled", (1, 0)),
    ]
    for height, k in [(0, "1/3,1/3,0"), (0.5, "1/3,1/3,0"), (0.37, "1/97,0,0")]
]


def layer(name, lean=(0, 0), height=0):
    lattice = HEXAGONAL + np.outer((0, 0, 1), lean @ HEXAGONAL[:2])
    change = HEXAGONAL @ np.linalg.inv(lattice)
    atoms = [(e, tuple((x @ change + (0, 0, height)) % 1), m) for e, x, m in LAYERS[name]]
    return structure(lattice, atoms, find_symmetry=True)


def dimensions(irreps):
    return sorted(each.dim for each in irreps)


@pytest.mark.parametrize(("name", "lean", "height", "k"), CASES)
def test_irreps_and_bands(name, lean, height, k):
    upright, leaning = layer(name), layer(name, lean, height)
    assert not np.allclose(as_crystal(leaning).structure.lattice[2, :2], 0)
    for double in (False, True):
        assert dimensions(st.irreps(leaning, at=k, double=double)) == dimensions(
            st.irreps(upright, at=k, double=double)
        )

    def models(crystal, double, soc):
        labels = [each.label for each in st.irreps(crystal, at=k, double=double)] if soc else ["r1"]
        found = (st.band_hamiltonian(crystal, each, 2, at=k, soc=soc) for each in labels)
        return sorted((each.degeneracies, each.dof) for each in found)

    assert models(leaning, True, True) == models(upright, True, True)
    assert models(leaning, False, False) == models(upright, False, False)


@pytest.mark.parametrize(("name", "lean", "height", "k"), CASES)
def test_modes(name, lean, height, k):
    assert_modes(layer(name, lean, height), "phonon", k, layer_height=height)
