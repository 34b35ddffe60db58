"""Which components of an optical tensor give the light that leaves a face at normal incidence."""

from __future__ import annotations

from typing import NamedTuple

from symtensor.errors import SymtensorError
from symtensor.tensors.kinds import TensorKind

# The first index is that of the polarisation which radiates, and all others are of incoming electric fields.
_DIPOLES = (
    *("shg", "shg-kleinman", "sum-frequency-generation", "difference-frequency-generation"),
    *("thg", "thg-kleinman", "four-wave-mixing", "optical-kerr"),
    *("optical-permittivity", "dielectric", "moke"),
)
_QUADRUPOLE, _MAGNETIC_DIPOLE = "electric-quadrupole-shg", "magnetic-dipole-shg"


class Analysers(NamedTuple):
    """For light along z that is polarised along x, the (sign, index) seen with an analyser along x and y."""

    parallel: tuple[int, str]
    crossed: tuple[int, str]
    remark: str = ""


def is_optical(kind: TensorKind) -> bool:
    return kind.name.removesuffix("-c-type") in (*_DIPOLES, _QUADRUPOLE, _MAGNETIC_DIPOLE)


def analysers(kind: TensorKind) -> Analysers:
    jahn, name = kind.jahn, kind.name.removesuffix("-c-type")
    if name == _QUADRUPOLE:
        return Analysers((1, "xxzx"), (1, "yxzx"), "The gradient is along the normal.")
    if name == _MAGNETIC_DIPOLE:
        return Analysers(
            (1, "yxx"),
            (-1, "xxx"),
            "The electric field that M radiates is along M cross the direction of the light.",
        )
    is_polar = not (kind.named or kind.family or jahn.axial or any(index.spin for index in jahn.indices))
    if not (name in _DIPOLES or (is_polar and jahn.rank > 1)):
        raise SymtensorError(
            f"{kind.name} has no polarisation pattern, since its indices are not those of light alone. Give "
            "shg, thg, another tensor of wave mixing, dielectric, or a polar Jahn symbol such as [V2] for "
            "Raman scattering; or put in the fields yourself with `contract`"
        )
    incoming = "x" * (jahn.rank - 1)
    remark = "The first index is that of the outgoing light." if is_polar else ""
    if is_polar and jahn.rank == 2:
        remark += " As a Raman tensor, this is that of a totally symmetric mode."
    return Analysers((1, "x" + incoming), (1, "y" + incoming), remark)
