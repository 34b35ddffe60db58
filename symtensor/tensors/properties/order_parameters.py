"""Irreducible multipoles, named after the ferroic order that each one measures."""

from symtensor.tensors.property import entry

# fmt: off
ENTRIES = (
    entry("electric-monopole charge charge-order", "Electric monopole", "1", "Q", "Q = int rho dV"),
    entry("electric-quadrupole ferroelastic nematic", "Electric quadrupole", "<V2>", "Q",
          "Q_ij = STF int rho r_i r_j dV"),
    entry("electric-octupole", "Electric octupole", "<V3>", "Q", "Q_ijk = STF int rho r_i r_j r_k dV"),
    entry("electric-hexadecapole", "Electric hexadecapole", "<V4>", "Q",
          "Q_ijkl = STF int rho r_i r_j r_k r_l dV"),
    entry("electric-triakontadipole", "Electric triakontadipole", "<V5>", "Q",
          "Q_ijklm = STF int rho r_i r_j r_k r_l r_m dV"),
    entry("electric-toroidal-monopole chirality structural-chirality", "Electric toroidal monopole", "e", "G",
          "G = int epsilon_ijk P_i grad_j P_k dV"),
    entry("ferroaxial ferrorotational electric-toroidal-dipole axial-toroidal-moment", "Ferroaxial moment",
          "eV", "G", "G_i = int epsilon_ijk r_j P_k dV/2"),
    entry("electric-toroidal-quadrupole uniaxial-chirality anisotropic-chirality",
          "Electric toroidal quadrupole", "e<V2>", "G", "G_ij = STF int r_i epsilon_jkl r_k P_l dV"),
    entry("magnetoelectric-monopole magnetic-monopole axion isotropic-magnetoelectric",
          "Magnetoelectric monopole", "ae", "M", "M = int r_i m_i dV/3", made_from="M2"),
    entry("magnetic-quadrupole", "Magnetic quadrupole", "ae<V2>", "M", "M_ij = STF int r_i m_j dV",
          made_from="M2"),
    entry("magnetic-octupole", "Magnetic octupole", "ae<V3>", "M", "M_ijk = STF int r_i r_j m_k dV",
          made_from="M3"),
    entry("magnetic-hexadecapole", "Magnetic hexadecapole", "ae<V4>", "M",
          "M_ijkl = STF int r_i r_j r_k m_l dV", made_from="M4"),
    entry("magnetic-triakontadipole", "Magnetic triakontadipole", "ae<V5>", "M",
          "M_ijklm = STF int r_i r_j r_k r_l m_m dV", made_from="M5"),
    entry("d-wave-magnetization d-wave-altermagnetic", "Magnetization of d-wave form", "<V2>M", "M",
          "M_ijk = int STF(r_i r_j) m_k dV"),
    entry("g-wave-magnetization g-wave-altermagnetic", "Magnetization of g-wave form", "<V4>M", "M",
          "M_ijklm = int STF(r_i r_j r_k r_l) m_m dV"),
    entry("magnetic-toroidal-monopole", "Magnetic toroidal monopole", "a", "T", "T = int r_i t_i dV",
          note="No moment tensor of the spins holds it, since t = r x m is normal to r. It is the scalar "
               "T0, which is orbital without SOC."),
    entry("toroidal-moment polar-toroidal-moment magnetic-toroidal-dipole ferrotoroidic anapole",
          "Magnetic toroidal moment", "aV", "T", "T_i = int epsilon_ijk r_j m_k dV/2", made_from="M2"),
    entry("magnetic-toroidal-quadrupole", "Magnetic toroidal quadrupole", "a<V2>", "T",
          "T_ij = STF int r_i epsilon_jkl r_k m_l dV", made_from="M3"),
)
# fmt: on
