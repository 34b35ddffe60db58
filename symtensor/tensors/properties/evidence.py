"""How each entry is checked. Tests derive every one from its definition, and compare those listed here."""

from __future__ import annotations

from typing import NamedTuple


class Citation(NamedTuple):
    """Where values come from, and the names of the entries that are compared with them."""

    description: str
    names: str


SOURCES = {
    "A": Citation(
        "the symbols and group counts of the Point Group Atlas (github.com/valbert4/point-group-atlas)",
        "toroidal-moment magnetization anomalous-hall anomalous-thermal-hall moke magnetoelectric "
        "electrotoroidic anomalous-nernst anomalous-ettingshausen piezomagnetic magnetic-dipole-shg-c-type "
        "linear-magnetoresistance piezotoroidic shg-c-type gyrotropic-birefringence linear-magneto-seebeck "
        "linear-magneto-peltier sum-frequency-generation-c-type optical-rectification-c-type "
        "quadratic-faraday electric-field-induced-shg-c-type thg-c-type",
    ),
    "P": Citation(
        "the parameter counts of PythMPG (github.com/pythmpg/pythmpg)",
        "polarization magnetization ferroaxial toroidal-moment piezomagnetic linear-magnetoresistance "
        "natural-gyrotropy gyrotropic-birefringence ordinary-hall faraday anomalous-hall moke "
        "anomalous-ettingshausen",
    ),
    "W": Citation("the Wannier90 guide, on tellurium", "berry-curvature-dipole"),
    "T": Citation(
        "the abstract of Tsirkin and Souza, SciPost Phys. Core 5, 039 (2022)",
        "second-order-conductivity magnetic-second-order-conductivity nonlinear-hall "
        "intrinsic-nonlinear-hall",
    ),
    "B": Citation(
        "the abstract of Ben-Amar Baranga et al., arXiv:1009.3152", "field-induced-inverse-cotton-mouton"
    ),
    "E": Citation("the abstract of Takahashi et al., arXiv:2502.03517", "elasto-hall"),
    "R": Citation(
        "counts or forms recalled from the literature, and not checked at their source",
        "magnetization-induced-shg nonlinear-hall intrinsic-nonlinear-hall berry-curvature-dipole "
        "berry-curvature-quadrupole antisymmetric-anomalous-nernst antisymmetric-anomalous-ettingshausen "
        "piezoelectric piezoelectric-stress elastic compliance third-order-elastic fourth-order-elastic "
        "magnetoelectric piezomagnetic gyration shg dzyaloshinskii-moriya edelstein spin-hall",
    ),
}


def sources_of(name: str) -> list[str]:
    return [key for key, source in SOURCES.items() if name in source.names.split()]


def evidence_for(name: str) -> list[str]:
    compared = (f"compared with {SOURCES[key].description}" for key in sources_of(name))
    return ["derived from its definition", *compared]
