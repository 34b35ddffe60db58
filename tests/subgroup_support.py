"""What the tests of isotropy subgroups share."""

from fractions import Fraction

import numpy as np

import symtensor as st
from symtensor.api.crystal import Crystal
from symtensor.api.sources import as_crystal
from symtensor.crystals.crystal import CrystalData
from symtensor.exact import matrices
from symtensor.groups.cells import in_other_cell
from symtensor.groups.identify import Setting
from tests.builders import poscar

PEROVSKITE = [
    ("Mn", (0, 0, 0)),
    ("La", (0.5, 0.5, 0.5)),
    *(("O", place) for place in ((0.5, 0, 0), (0, 0.5, 0), (0, 0, 0.5))),
]
FCC = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2


def perovskite(edges=(3.9, 3.9, 3.9), **options):
    return poscar(np.diag(edges), PEROVSKITE, **options)


def rock_salt():
    """In its primitive cell, whose crystal frame is oblique to the cube."""
    return poscar(4.2 * FCC, [("Ni", (0, 0, 0)), ("O", (0.5, 0.5, 0.5))])


def kinds(found):
    return sorted((row.bns, row.index) for row in found)


def dense(irrep, operation):
    """A complex entry would fail to become a float."""
    return np.array([[float(row.get(j, 0)) for j in range(irrep.dim)] for row in irrep.matrix(operation)])


def in_random_cell(number, chooser):
    """Give a grey group in another cell and origin, which keeps its labels, and the way there for a k."""
    standard = as_crystal(f"sg:{number}")
    start = chooser.choice([matrices.IDENTITY, standard.group.primitive_cell])
    while matrices.determinant(rows := [[chooser.randint(-1, 1) for _ in "abc"] for _ in "abc"]) not in (
        1,
        2,
    ):
        pass
    edges = matrices.matrix(matrices.multiply(rows, start))
    axes = matrices.inverse(matrices.transpose(edges))
    origin = matrices.vector(Fraction(chooser.randrange(12), chooser.choice((4, 5, 12))) for _ in "abc")
    setting = Setting(standard.setting.type, axes, origin)
    crystal = CrystalData("test", "test", in_other_cell(standard.group, axes, origin), setting)
    return Crystal(crystal), lambda k: matrices.vector(matrices.apply(edges, k))


def reloaded(row, **options):
    return st.load_bytes(st.to_mcif(row).encode(), "row.mcif", **options)
