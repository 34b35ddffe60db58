"""Exact symmetry-allowed tensors, multipoles and spin Hamiltonians of crystals.

The public surface is the names in `__all__`. Everything inside the sub-packages may change.

>>> import symtensor as st
>>> st.allowed_tensor("MnF2", "M3").dof
2
"""

import importlib

from symtensor.errors import SymtensorError, SymtensorWarning
from symtensor.version import VERSION as __version__

TYPE_CHECKING = False  # Importing typing for this flag would slow `symtensor --help`.
if TYPE_CHECKING:
    from symtensor import stf
    from symtensor.api.analysis import (
        allowed_multipoles,
        allowed_tensor,
        classify,
        info,
        orbit_order,
        order_parameters,
        properties,
        report,
        responses,
        spin_hamiltonian,
    )
    from symtensor.api.bands import band_hamiltonian
    from symtensor.api.checking import assert_allowed, check
    from symtensor.api.crystal import AtomSite, BondLike, Cell, Crystal, SiteLike, Source, SymmetryOperation
    from symtensor.api.figures import plot
    from symtensor.api.irreps import irreps, modes
    from symtensor.api.landau import directions, landau, switch_on
    from symtensor.api.screening import Summary, screen
    from symtensor.api.sources import load, load_bytes, load_named, to_mcif
    from symtensor.api.spin_models import bonds, crystal_field
    from symtensor.api.stored import read_result, read_screening
    from symtensor.api.surveys import domains, find, table
    from symtensor.arguments import (
        BandsLike,
        FrameLike,
        MatrixLike,
        MomentsLike,
        ParametersLike,
        TensorLike,
        VectorLike,
    )
    from symtensor.figures.figure import Figure
    from symtensor.results.bands.hamiltonian import BandHamiltonian
    from symtensor.results.checks.check import CheckResult
    from symtensor.results.irreps.modes import ModesResult
    from symtensor.results.irreps.table import IrrepsResult
    from symtensor.results.landau.directions import Directions
    from symtensor.results.landau.expansion import LandauResult
    from symtensor.results.landau.switches import Switches
    from symtensor.results.models.hamiltonian import HamiltonianResult
    from symtensor.results.models.magnetic_order import MagneticOrder
    from symtensor.results.multipoles.multipoles import MultipolesResult
    from symtensor.results.multipoles.order import OrderResult
    from symtensor.results.multipoles.order_parameters import OrderParameters
    from symtensor.results.overviews.info import Info
    from symtensor.results.overviews.report import Report
    from symtensor.results.overviews.responses import Responses
    from symtensor.results.result import Result
    from symtensor.results.solved import SolvedResult
    from symtensor.results.spin_models.bonds import BondsResult
    from symtensor.results.spin_models.crystal_field import CrystalFieldResult
    from symtensor.results.surveys.domains import Domains
    from symtensor.results.surveys.group_table import GroupTable
    from symtensor.results.surveys.search import FoundGroups
    from symtensor.results.tensors.catalogue import Catalogue
    from symtensor.results.tensors.pattern import PatternResult
    from symtensor.results.tensors.tensor import TensorResult
    from symtensor.results.tensors.transformed import TransformedTensor

# Each name is imported on first use, so that `import symtensor` costs nothing.
_NAMES_BY_MODULE = {
    "api.analysis": (
        "allowed_multipoles allowed_tensor classify info orbit_order order_parameters properties report "
        "responses spin_hamiltonian"
    ),
    "api.bands": "band_hamiltonian",
    "api.checking": "assert_allowed check",
    "api.crystal": "AtomSite BondLike Cell Crystal SiteLike Source SymmetryOperation",
    "api.figures": "plot",
    "api.irreps": "irreps modes",
    "api.landau": "directions landau switch_on",
    "api.screening": "Summary screen",
    "api.sources": "load load_bytes load_named to_mcif",
    "api.spin_models": "bonds crystal_field",
    "api.stored": "read_result read_screening",
    "api.surveys": "domains find table",
    "arguments": "BandsLike FrameLike MatrixLike MomentsLike ParametersLike TensorLike VectorLike",
    "figures.figure": "Figure",
    "results.bands.hamiltonian": "BandHamiltonian",
    "results.checks.check": "CheckResult",
    "results.irreps.modes": "ModesResult",
    "results.irreps.table": "IrrepsResult",
    "results.landau.directions": "Directions",
    "results.landau.expansion": "LandauResult",
    "results.landau.switches": "Switches",
    "results.models.hamiltonian": "HamiltonianResult",
    "results.models.magnetic_order": "MagneticOrder",
    "results.multipoles.multipoles": "MultipolesResult",
    "results.multipoles.order": "OrderResult",
    "results.multipoles.order_parameters": "OrderParameters",
    "results.overviews.info": "Info",
    "results.overviews.report": "Report",
    "results.overviews.responses": "Responses",
    "results.result": "Result",
    "results.solved": "SolvedResult",
    "results.spin_models.bonds": "BondsResult",
    "results.spin_models.crystal_field": "CrystalFieldResult",
    "results.surveys.domains": "Domains",
    "results.surveys.group_table": "GroupTable",
    "results.surveys.search": "FoundGroups",
    "results.tensors.catalogue": "Catalogue",
    "results.tensors.pattern": "PatternResult",
    "results.tensors.tensor": "TensorResult",
    "results.tensors.transformed": "TransformedTensor",
}

__all__ = [
    "AtomSite",
    "BandHamiltonian",
    "BandsLike",
    "BondLike",
    "BondsResult",
    "Catalogue",
    "Cell",
    "CheckResult",
    "Crystal",
    "CrystalFieldResult",
    "Directions",
    "Domains",
    "Figure",
    "FoundGroups",
    "FrameLike",
    "GroupTable",
    "HamiltonianResult",
    "Info",
    "IrrepsResult",
    "LandauResult",
    "MagneticOrder",
    "MatrixLike",
    "ModesResult",
    "MomentsLike",
    "MultipolesResult",
    "OrderParameters",
    "OrderResult",
    "ParametersLike",
    "PatternResult",
    "Report",
    "Responses",
    "Result",
    "SiteLike",
    "SolvedResult",
    "Source",
    "Summary",
    "Switches",
    "SymmetryOperation",
    "SymtensorError",
    "SymtensorWarning",
    "TensorLike",
    "TensorResult",
    "TransformedTensor",
    "VectorLike",
    "__version__",
    "allowed_multipoles",
    "allowed_tensor",
    "assert_allowed",
    "band_hamiltonian",
    "bonds",
    "check",
    "classify",
    "crystal_field",
    "directions",
    "domains",
    "find",
    "info",
    "irreps",
    "landau",
    "load",
    "load_bytes",
    "load_named",
    "modes",
    "orbit_order",
    "order_parameters",
    "plot",
    "properties",
    "read_result",
    "read_screening",
    "report",
    "responses",
    "screen",
    "spin_hamiltonian",
    "stf",
    "switch_on",
    "table",
    "to_mcif",
]


def __getattr__(name: str) -> object:
    if name == "stf":
        return importlib.import_module("symtensor.stf")
    for module, names in _NAMES_BY_MODULE.items():
        if name in names.split():
            globals()[name] = getattr(importlib.import_module(f"symtensor.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'symtensor' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
