"""Non-linear optics and photocurrents. An i-type tensor is even under time reversal, a c-type one odd."""

from symtensor.tensors.property import entry

_I_TYPE = "The time-even (i-type) part, which is all there is without magnetic order."
_C_TYPE = "The time-odd (c-type) part, which changes sign between time-reversed domains."
_KLEINMAN = "Kleinman symmetry holds only far from every resonance."
_SPIN_FLOW = "Indices: direction of flow, the two fields, spin."
_SHG = "P_i(2 omega) = epsilon_0 chi_ijk E_j E_k"
_QUADRUPOLE = "P_i(2 omega) = epsilon_0 chi_ijkl E_j grad_k E_l"
_EFISH = "P_i(2 omega) = epsilon_0 chi_ijkl E_j(omega) E_k(omega) E_l(0)"
_MSHG = "P_i(2 omega) = epsilon_0 chi_ijkl E_j E_k M_l"
_SFG = "P_i(omega_1 + omega_2) = 2 epsilon_0 chi_ijk E_j(omega_1) E_k(omega_2)"
_DFG = "P_i(omega_1 - omega_2) = 2 epsilon_0 chi_ijk E_j(omega_1) E*_k(omega_2)"
_THG = "P_i(3 omega) = epsilon_0 chi_ijkl E_j E_k E_l"

# fmt: off
ENTRIES = (
    # Second order
    entry("shg second-harmonic-generation second-harmonic shg-i-type", "Second-harmonic generation", "V[V2]",
          "d", "P_i(2 omega) = 2 epsilon_0 d_ijk E_j E_k",
          note=f"{_I_TYPE} Unlike the piezoelectric d, its Voigt form has no factors of 2."),
    entry("shg-c-type magnetic-shg", "Second-harmonic generation, c-type", "aV[V2]", "chi", _SHG,
          note=_C_TYPE),
    entry("shg-kleinman", "Second-harmonic generation with Kleinman symmetry", "[V3]", "d",
          "P_i(2 omega) = 2 epsilon_0 d_ijk E_j E_k", note=_KLEINMAN),
    entry("magnetic-dipole-shg", "Magnetic-dipole second-harmonic generation", "eV[V2]", "chi",
          "M_i(2 omega) = chi_ijk E_j E_k", note=_I_TYPE, field="i"),
    entry("magnetic-dipole-shg-c-type", "Magnetic-dipole second-harmonic generation, c-type", "aeV[V2]",
          "chi", "M_i(2 omega) = chi_ijk E_j E_k", note=_C_TYPE, field="i"),
    entry("electric-quadrupole-shg", "Electric-quadrupole second-harmonic generation", "V4", "chi",
          _QUADRUPOLE, note=_I_TYPE),
    entry("electric-quadrupole-shg-c-type", "Electric-quadrupole second-harmonic generation, c-type", "aV4",
          "chi", _QUADRUPOLE, note=_C_TYPE),
    entry("electric-field-induced-shg efish", "Electric-field-induced second-harmonic generation", "V[V2]V",
          "chi", _EFISH, note=_I_TYPE),
    entry("electric-field-induced-shg-c-type efish-c-type",
          "Electric-field-induced second-harmonic generation, c-type", "aV[V2]V", "chi", _EFISH,
          note=_C_TYPE),
    entry("magnetization-induced-shg mshg", "Magnetization-induced second-harmonic generation", "aV[V2]M",
          "chi", _MSHG,
          note="Give the group without the magnetization M, such as 4mm1'. For the group of the "
               "magnetized crystal ask for shg-c-type."),
    entry("magnetization-induced-shg-c-type mshg-c-type",
          "Magnetization-induced second-harmonic generation, c-type", "V[V2]M", "chi", _MSHG,
          note=f"{_C_TYPE} It needs a magnetic order other than M."),
    entry("sum-frequency-generation sfg", "Sum-frequency generation", "V3", "chi", _SFG, note=_I_TYPE),
    entry("sum-frequency-generation-c-type sfg-c-type", "Sum-frequency generation, c-type", "aV3", "chi",
          _SFG, note=_C_TYPE),
    entry("difference-frequency-generation dfg", "Difference-frequency generation", "V3", "chi", _DFG,
          note=_I_TYPE),
    entry("difference-frequency-generation-c-type dfg-c-type", "Difference-frequency generation, c-type",
          "aV3", "chi", _DFG, note=_C_TYPE),
    entry("optical-rectification", "Optical rectification", "V[V2]", "chi",
          "P_i(0) = 2 epsilon_0 chi_ijk Re(E_j E*_k)", note=_I_TYPE),
    entry("optical-rectification-c-type", "Optical rectification, c-type", "aV{V2}", "chi",
          "P_i(0) = 2 epsilon_0 chi_ijk Im(E_j E*_k)", note=f"{_C_TYPE} It needs circular light."),
    entry("inverse-faraday", "Inverse Faraday effect", "eV{V2}", "chi", "M_i(0) = chi_ijk Im(E_j E*_k)",
          field="i"),
    entry("inverse-cotton-mouton", "Inverse Cotton-Mouton effect in zero field", "M[V2]", "chi",
          "M_i(0) = chi_ijk Re(E_j E*_k)", field="i",
          note="It needs magnetic order. For the effect in a field, which every crystal has, ask for "
               "field-induced-inverse-cotton-mouton."),
    entry("field-induced-inverse-cotton-mouton inverse-cotton-mouton-in-field",
          "Inverse Cotton-Mouton effect in a magnetic field", "M[V2]M", "chi",
          "M_i(0) = chi_ijkl Re(E_j E*_k) H_l", field="il",
          note="Without absorption it is also symmetric in i and l, and has the form of cotton-mouton."),
    # Third order
    entry("thg third-harmonic-generation third-harmonic", "Third-harmonic generation", "V[V3]", "chi", _THG,
          note=_I_TYPE),
    entry("thg-c-type", "Third-harmonic generation, c-type", "aV[V3]", "chi", _THG, note=_C_TYPE),
    entry("thg-kleinman", "Third-harmonic generation with Kleinman symmetry", "[V4]", "chi", _THG,
          note=_KLEINMAN),
    entry("four-wave-mixing third-order-susceptibility", "Four-wave mixing", "V4", "chi",
          "P_i = 6 epsilon_0 chi_ijkl E_j(omega_1) E_k(omega_2) E_l(omega_3)", note=_I_TYPE),
    entry("optical-kerr self-phase-modulation", "Optical Kerr effect", "V[V2]V", "chi",
          "P_i(omega) = 3 epsilon_0 chi_ijkl E_j E_k E*_l", note=_I_TYPE),
    entry("two-photon-absorption", "Two-photon absorption", "[[V2][V2]]", "beta",
          "W = beta_ijkl E*_i E*_j E_k E_l", note=_I_TYPE),
    # Photocurrents
    entry("shift-current linear-photogalvanic bulk-photovoltaic lpge", "Shift current", "V[V2]", "sigma",
          "j_i = sigma_ijk Re(E_j E*_k)", note=_I_TYPE),
    entry("injection-current", "Injection current", "V{V2}", "eta", "dj_i/dt = eta_ijk Im(E_j E*_k)",
          note=_I_TYPE),
    entry("circular-photogalvanic cpge", "Circular photogalvanic effect", "eV2", "gamma",
          "j_i = i gamma_ij epsilon_jkl E_k E*_l", note=_I_TYPE),
    entry("magnetic-injection-current", "Magnetic injection current", "aV[V2]", "eta",
          "dj_i/dt = eta_ijk Re(E_j E*_k)", note=_C_TYPE),
    entry("magnetic-shift-current gyration-current", "Magnetic shift current", "aV{V2}", "sigma",
          "j_i = sigma_ijk Im(E_j E*_k)", note=_C_TYPE),
    entry("photon-drag", "Photon drag", "V2[V2]", "T", "j_i = T_ijkl k_j Re(E_k E*_l)", note=_I_TYPE),
    entry("spin-photocurrent linear-spin-photocurrent", "Spin photocurrent from linear light", "aV[V2]M",
          "sigma", "J_il = sigma_ijkl Re(E_j E*_k)", note=f"{_SPIN_FLOW} {_I_TYPE}"),
    entry("magnetic-spin-photocurrent spin-photocurrent-c-type",
          "Spin photocurrent from linear light, c-type", "V[V2]M", "sigma", "J_il = sigma_ijkl Re(E_j E*_k)",
          note=f"{_SPIN_FLOW} {_C_TYPE}"),
    entry("circular-spin-photocurrent", "Spin photocurrent from circular light", "aV{V2}M", "sigma",
          "J_il = sigma_ijkl Im(E_j E*_k)", note=f"{_SPIN_FLOW} {_I_TYPE}"),
    entry("magnetic-circular-spin-photocurrent circular-spin-photocurrent-c-type",
          "Spin photocurrent from circular light, c-type", "V{V2}M", "sigma",
          "J_il = sigma_ijkl Im(E_j E*_k)", note=f"{_SPIN_FLOW} {_C_TYPE}"),
)
# fmt: on
