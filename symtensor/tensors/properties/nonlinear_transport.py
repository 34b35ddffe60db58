"""Currents of higher order in the electric field. Their Hall part is the one that does no work."""

from symtensor.tensors.property import EVEN, ODD, entry

_SECOND, _THIRD = "j_i = chi_ijk E_j E_k", "j_i = chi_ijkl E_j E_k E_l"
_NO_WORK = "The current is normal to E."
_SYMMETRIC = (
    f"{_NO_WORK} The form is symmetric in the two fields; for the one antisymmetric in i and j ask for"
)
_ANTISYMMETRIC = "Its part symmetric in j and k carries the current, and is"

# fmt: off
ENTRIES = (
    # Second order
    entry("second-order-conductivity nonlinear-conductivity", "Second-order conductivity, time-even part",
          "V[V2]", "chi", _SECOND, cartesian=True, note=f"{EVEN} It holds nonlinear-hall and an Ohmic part."),
    entry("magnetic-second-order-conductivity time-odd-second-order-conductivity quantum-metric "
          "quantum-metric-dipole", "Second-order conductivity, time-odd part", "aV[V2]", "chi", _SECOND,
          cartesian=True,
          note=f"{ODD} It holds the quantum-metric terms, and is intrinsic-nonlinear-hall plus the form of "
               "nonlinear-drude."),
    entry("berry-curvature-dipole bcd", "Berry curvature dipole", "eV2-e", "D",
          "D_ij = int f grad_i Omega_j dk",
          note="Summed over the bands. The trace from one band at a Weyl point cancels that from the "
               "other."),
    entry("nonlinear-hall second-order-hall", "Nonlinear Hall effect", "V[V2]-[V3]", "chi", _SECOND,
          cartesian=True, note=f"{EVEN} {_SYMMETRIC} antisymmetric-nonlinear-hall."),
    entry("antisymmetric-nonlinear-hall", "Nonlinear Hall effect, antisymmetric form", "{V2}V-{V3}", "chi",
          _SECOND, note=f"{EVEN} {_ANTISYMMETRIC} nonlinear-hall."),
    entry("intrinsic-nonlinear-hall magnetic-nonlinear-hall", "Intrinsic nonlinear Hall effect",
          "aV[V2]-a[V3]", "chi", _SECOND, cartesian=True,
          note=f"{ODD} {_SYMMETRIC} antisymmetric-intrinsic-nonlinear-hall."),
    entry("antisymmetric-intrinsic-nonlinear-hall", "Intrinsic nonlinear Hall effect, antisymmetric form",
          "a{V2}V-a{V3}", "chi", _SECOND, note=f"{ODD} {_ANTISYMMETRIC} intrinsic-nonlinear-hall."),
    entry("nonlinear-drude", "Nonlinear Drude conductivity", "a[V3]", "sigma", "j_i = sigma_ijk E_j E_k"),
    entry("magnetochiral-anisotropy electrical-magnetochiral-anisotropy",
          "Electrical magnetochiral anisotropy", "eV[V2]V", "gamma", "E_i = gamma_ijkl j_j j_k H_l",
          note=EVEN, field="l"),
    # Third order
    entry("third-order-conductivity", "Third-order conductivity, time-even part", "V[V3]", "chi", _THIRD,
          note=EVEN),
    entry("magnetic-third-order-conductivity", "Third-order conductivity, time-odd part", "aV[V3]", "chi",
          _THIRD, note=ODD),
    entry("berry-curvature-quadrupole", "Berry curvature quadrupole", "ae[V2]V-aeV", "Q",
          "Q_ijk = int f grad_i grad_j Omega_k dk", note="Summed over the bands."),
    entry("third-order-hall third-order-nonlinear-hall", "Third-order Hall effect", "V[V3]-[V4]", "chi",
          _THIRD,
          note=f"{EVEN} {_NO_WORK} Only third-order-conductivity holds the transverse current of an Ohmic "
               "term."),
    entry("magnetic-third-order-hall third-order-anomalous-hall", "Third-order Hall effect, time-odd part",
          "aV[V3]-a[V4]", "chi", _THIRD, note=f"{ODD} {_NO_WORK} The Berry curvature quadrupole gives it."),
)
# fmt: on
