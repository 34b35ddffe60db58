"""Currents of angular momentum, and the moments and torques that a current makes."""

from symtensor.tensors.property import EVEN, ODD, entry

_FLOW = "Indices: direction of flow, driving force, angular momentum."
_TORQUE = (
    "Give the group of the ordered state, and a site for the torque on one sublattice. Symmetry does not "
    "impose that a torque is normal to its moment."
)

# fmt: off
ENTRIES = (
    # Currents
    entry("spin-conductivity", "Spin conductivity", "V2*M", "sigma", "J_ik = sigma_ijk E_j",
          partner="inverse-spin-conductivity", note=f"{_FLOW} The sum of spin-hall and magnetic-spin-hall."),
    entry("inverse-spin-conductivity", "Inverse spin conductivity", "V2*M", "tau",
          "j_i = -tau_ijk grad_j mu_k", partner="spin-conductivity",
          note="Indices: current, gradient, spin of the accumulation mu."),
    entry("spin-hall she spin-hall-conductivity", "Spin Hall effect", "aV2M", "sigma", "J_ik = sigma_ijk E_j",
          note=f"{_FLOW} {EVEN} The time-odd part, which contains ae[V2]V, is magnetic-spin-hall."),
    entry("magnetic-spin-hall", "Magnetic spin Hall effect", "V2M", "sigma", "J_ik = sigma_ijk E_j",
          note=f"{_FLOW} {ODD}"),
    entry("spin-splitter", "Spin-splitter effect", "[V2]M", "sigma", "J_ik = sigma_ijk E_j",
          note=f"{_FLOW} The part of magnetic-spin-hall that is symmetric in flow and force."),
    entry("orbital-hall", "Orbital Hall effect", "eV3", "sigma", "J_ik = sigma_ijk E_j",
          note=f"{_FLOW} {EVEN} The time-odd part, which contains ae[V2]V, is magnetic-orbital-hall."),
    entry("magnetic-orbital-hall", "Magnetic orbital Hall effect", "aeV3", "sigma", "J_ik = sigma_ijk E_j",
          note=f"{_FLOW} {ODD}"),
    entry("spin-nernst", "Spin Nernst effect", "aV2M", "alpha", "J_ik = -alpha_ijk grad_j T",
          note=f"{_FLOW} {EVEN}"),
    entry("spin-seebeck magnetic-spin-nernst", "Spin Seebeck effect", "V2M", "alpha",
          "J_ik = -alpha_ijk grad_j T", note=f"{_FLOW} {ODD}"),
    # Moments
    entry("edelstein rashba-edelstein inverse-spin-galvanic", "Edelstein effect", "aMV", "chi",
          "M_i = chi_ij E_j", note=EVEN),
    entry("magnetic-edelstein time-odd-edelstein", "Edelstein effect, time-odd part", "MV", "chi",
          "M_i = chi_ij E_j", note=ODD),
    entry("nonlinear-edelstein second-order-edelstein", "Nonlinear Edelstein effect", "aM[V2]", "chi",
          "M_i = chi_ijk E_j E_k", note=EVEN, cartesian=True),
    entry("magnetic-nonlinear-edelstein time-odd-nonlinear-edelstein intrinsic-nonlinear-edelstein",
          "Nonlinear Edelstein effect, time-odd part", "M[V2]", "chi", "M_i = chi_ijk E_j E_k", note=ODD,
          cartesian=True),
    entry("orbital-edelstein kinetic-magnetoelectric", "Orbital Edelstein effect", "eV2", "chi",
          "M_i = chi_ij E_j", note=EVEN),
    entry("spin-galvanic inverse-edelstein", "Spin-galvanic effect", "aVM", "Q", "j_i = Q_ij M_j", note=EVEN),
    entry("magnetic-spin-galvanic", "Spin-galvanic effect, time-odd part", "VM", "Q", "j_i = Q_ij M_j",
          note=ODD),
    # Torques
    entry("spin-orbit-torque sot torkance even-torkance damping-like-torque",
          "Spin-orbit torque, time-even part", "aMV", "t", "tau_i = t_ij E_j",
          note=f"The part even in the magnetic order, which holds the damping-like torque. {_TORQUE}"),
    entry("magnetic-spin-orbit-torque time-odd-spin-orbit-torque odd-torkance field-like-torque",
          "Spin-orbit torque, time-odd part", "MV", "t", "tau_i = t_ij E_j",
          note=f"The part odd in the magnetic order, which holds the field-like torque. {_TORQUE}"),
    entry("gilbert-damping", "Gilbert damping", "[M2]", "alpha", "gamma B_i = -alpha_ij dm_j/dt",
          note="The symmetric part, which dissipates. At a fixed length of m only the block normal to m "
               "acts."),
)
# fmt: on
