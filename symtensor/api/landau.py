"""How a response depends on the magnetic order, and what would switch it on."""

from __future__ import annotations

from collections.abc import Sequence

from symtensor.api.colourless import flag_colourless
from symtensor.api.crystal import SiteLike, Source
from symtensor.api.sources import as_crystal, question
from symtensor.arguments import FrameLike
from symtensor.errors import Option, SymtensorError, quoted
from symtensor.models.kp import names_hamiltonian
from symtensor.models.landau.expansion import LandauExpansion
from symtensor.models.landau.order import order_of
from symtensor.models.landau.switches import Switching
from symtensor.questions.symmetry import read_soc
from symtensor.results.landau.directions import Directions
from symtensor.results.landau.expansion import LandauResult
from symtensor.results.landau.switches import Switches
from symtensor.tensors.kinds import tensor_kind

DEFAULT_K_ORDER = 4


def landau(
    crystal: Source,
    tensor: str = "1",
    order: int = 4,
    soc: bool = True,
    frame: FrameLike = "crystal",
    *,
    irrep: str | None = None,
    site: SiteLike | None = None,
    signs: str | Sequence[int] | None = None,
    k_order: int | None = None,
) -> LandauResult:
    """Expand the energy, a tensor or the spin Hamiltonian in the magnetic order parameter, exactly.

    The order parameter is the Néel vector N of collinear order, and else two or three vectors L1, L2, L3.

    crystal: a `Crystal` with moments, or anything that `load` takes. A group needs `irrep` or `site`.
    tensor:  "1" for the energy, a tensor as for `allowed_tensor`, or "kp" for the spin Hamiltonian.
    order:   the highest degree in the order parameter.
    soc:     False keeps only the terms that survive without spin-orbit coupling.
    frame:   the Cartesian axes, as for `allowed_tensor`; by default x lies along a and z along c*.
    irrep:   the irrep at k = 0 of the pattern of the moments' signs, such as "B2g" for MnF2.
    site:    a Wyckoff position or an atom, whose orbit carries collinear moments with these `signs`.
    signs:   one for each atom of that orbit, such as "+-". Without them, the error lists the atoms in order.
    k_order: for "kp", the highest power of k; by default 4.

    >>> landau("MnTe", "M1", order=3).dof
    (0, 0, 0, 2)
    >>> landau("sg:136", order=4, irrep="B2g").array
    C1 + C2*Nz**2 + C3*Nx**2*Ny**2 + C4*Nz**4
    """
    is_hamiltonian = names_hamiltonian(tensor)
    if k_order is not None and not is_hamiltonian:
        raise SymtensorError(f"{Option('k-order')} is for the Hamiltonian, kp, and not for {quoted(tensor)}")
    kind = None if is_hamiltonian else tensor_kind(tensor)
    found = order_of(as_crystal(crystal), frame, irrep, site, signs)
    return LandauResult(
        LandauExpansion(found, kind, order, soc, DEFAULT_K_ORDER if k_order is None else k_order)
    )


def directions(
    crystal: Source,
    tensor: str | None = None,
    frame: FrameLike = "crystal",
    *,
    irrep: str | None = None,
    site: SiteLike | None = None,
    signs: str | Sequence[int] | None = None,
) -> Directions:
    """List the inequivalent directions of a Néel vector, each with its magnetic group and what it allows.

    crystal: a `Crystal` with collinear moments, or anything that `load` takes.
    tensor:  a tensor as for `allowed_tensor`, whose free parameters each row then lists.
    frame:   the Cartesian axes of that tensor; by default x lies along a and z along c*.
    irrep:   as for `landau`, for a source without moments.
    site:    as for `landau`.
    signs:   as for `landau`.

    >>> [(row.description, row.bns) for row in directions("MnF2").rows[:2]]
    [('[001]', '136.499'), ('[100], [010]', '58.398')]
    """
    kind = None if tensor is None else tensor_kind(tensor)
    return Directions(order_of(as_crystal(crystal), frame, irrep, site, signs), kind)


def switch_on(crystal: Source, tensor: str, soc: bool = True, frame: FrameLike = "crystal") -> Switches:
    """Find the simplest strains, fields and Néel directions that allow a forbidden tensor, with the order.

    crystal: a `Crystal`, or anything that `load` takes.
    tensor:  a property ("anomalous-hall"), a moment tensor ("M1") or a Jahn symbol.
    soc:     False for the limit without spin-orbit coupling, where strains and electric fields are tried.
    frame:   the Cartesian axes of the tensor; by default x lies along a and z along c*.

    >>> way = switch_on("MnF2", "M1", soc=False).ways[0]
    >>> way.description, way.order
    ('strain eps_xy', 1)
    """
    kind = tensor_kind(tensor)
    loaded = flag_colourless(as_crystal(crystal))
    return Switches(
        Switching(kind, question(loaded, None, soc, frame, None if read_soc(soc) else "spin-group"))
    )
