"""How the quantity of a mode is named, and how its amplitudes on the atoms are written."""

from __future__ import annotations

from symtensor.exact.complexes import Phased
from symtensor.models.irreps.site_quantities import SiteQuantity
from symtensor.results.irreps import spelling
from symtensor.results.tensors.form import component_name, component_symbol, kind_title
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, listed, pieces

_TITLES = {"phonon": "Displacements", "magnetic": "Magnetic moments"}
_WAVE = Math("exp(2 pi i k.t)", r"e^{2\pi i\mathbf{k}\cdot\mathbf{t}}")


def quantity_title(quantity: SiteQuantity) -> Line:
    if not quantity.is_tensor:
        return _TITLES.get(quantity.name, f"{quantity.name} orbitals")
    if quantity.family and not quantity.tensor.named:
        return f"Multipoles {quantity.family} of rank {quantity.tensor.jahn.rank}"
    return kind_title(quantity.tensor)


def component_names(quantity: SiteQuantity) -> list[str]:
    """Name the components for JSON."""
    if quantity.family or not quantity.is_tensor:
        return quantity.components
    return [component_name(quantity.tensor, index) for index in quantity.components]


def _on_atom(quantity: SiteQuantity, row: list[Phased]) -> Line:
    if quantity.family:
        return [spelling.combination(zip(row, map(notation.multipole_name, quantity.components)))]
    if quantity.tensor.jahn.rank < 2:
        return spelling.in_brackets([spelling.number(x) for x in row])
    # Cartesian components are not orthonormal, so a sum of them could be read in two ways.
    present = ((index, x) for index, x in zip(quantity.components, row) if x.size)
    return listed([component_symbol(quantity.tensor, n) + "=" + spelling.number(x) for n, x in present])


def amplitude_line(quantity: SiteQuantity, values: dict[int, list[Phased]]) -> Line:
    return listed([[f"{n + 1}: ", *pieces(_on_atom(quantity, row))] for n, row in values.items()], "; ")


def _meaning(quantity: SiteQuantity) -> str:
    if quantity.is_orbital:
        return "those of orthonormal real orbitals"
    if quantity.family:
        return "those of orthonormal multipoles in the frame, which transform as real orbitals do"
    if quantity.tensor.jahn.rank < 2:
        return "Cartesian components in the frame"
    return "Cartesian components in the frame, without those that are zero or follow from index symmetry"


def amplitude_convention(quantity: SiteQuantity, is_wave: bool, is_star: bool) -> Line:
    """Say what the amplitudes are, and how they go on from cell to cell."""
    start = f"{_meaning(quantity)}, not normalised. "
    if is_wave and is_star:
        return [
            f"{start}A partner is real: on the atom a lattice vector t from a listed one it is the real part "
            "of the amplitude times ",
            _WAVE,
            ", with the k of its arm.",
        ]
    beyond: list[str | Math] = [" times ", _WAVE] if is_wave else []
    return [f"{start}An atom a lattice vector t away has the same", *beyond, "."]
