"""Every Wyckoff position of a space group that can hold a collinear altermagnet with k = 0.

The signs of the moments follow a real, one-dimensional irrep. It is not the trivial one, and it is even under
inversion, or else the bands would be spin-degenerate. A position holds it if the site's group keeps the sign.
"""

from __future__ import annotations

from typing import NamedTuple

from symtensor.crystals.crystal import CrystalData
from symtensor.exact.matrices import INVERSION
from symtensor.groups.wyckoff.positions import WyckoffPosition, wyckoff_positions
from symtensor.models.irreps.groups import irrep_set
from symtensor.questions.symmetry import symmetry_of
from symtensor.representations.labels import Label


class Altermagnet(NamedTuple):
    irrep: Label
    positions: list[WyckoffPosition]


def altermagnets(paramagnet: CrystalData) -> list[Altermagnet]:
    """List the altermagnets of a grey space group."""
    assert paramagnet.setting is not None
    irreps, found = irrep_set(symmetry_of(paramagnet), None), []
    positions = wyckoff_positions(paramagnet.group, paramagnet.setting)
    for label, irrep, _ in irreps.real:
        signs = {point.rotation: irrep.characters[n] for n, point in enumerate(irreps.group.point_operations)}
        if label.sign == "+" and irrep.dim == 1 and -1 in signs.values() and signs.get(INVERSION) != -1:
            holding = [each for each in positions if all(signs[op.rotation] == 1 for op in each.operations)]
            found.append(
                Altermagnet(label._replace(sign=""), sorted(holding, key=lambda each: each.multiplicity))
            )
    return found
