"""Linear optics: the permittivity, and how wave vector, fields and stress change it."""

from symtensor.tensors.property import entry

# fmt: off
ENTRIES = (
    entry("optical-permittivity dielectric-function", "Optical permittivity", "[V2]*", "epsilon",
          "D_i(omega) = epsilon_ij E_j(omega)"),
    entry("birefringence impermeability indicatrix", "Optical indicatrix", "[V2]", "eta",
          "epsilon_0 E_i = eta_ij D_j"),
    entry("thermo-optic", "Thermo-optic tensor", "[V2]", "b", "Delta eta_ij = b_ij Delta T"),
    # Electric field and stress
    entry("pockels linear-electro-optic electro-optic", "Pockels effect", "[V2]V", "r",
          "Delta eta_ij = r_ijk E_k"),
    entry("kerr quadratic-electro-optic electro-optic-kerr", "Electro-optic Kerr effect", "[V2][V2]", "s",
          "Delta eta_ij = s_ijkl E_k E_l",
          note="The electro-optic Kerr effect: two symmetric pairs, unlike the moment tensor D4. For the "
               "magneto-optic one ask for moke."),
    entry("elasto-optic photoelastic strain-optic acousto-optic", "Elasto-optic tensor", "[V2][V2]", "p",
          "Delta eta_ij = p_ijkl epsilon_kl"),
    entry("piezo-optic stress-optic", "Piezo-optic tensor", "[V2][V2]", "pi",
          "Delta eta_ij = pi_ijkl sigma_kl", (1, 2)),
    entry("roto-optic", "Roto-optic tensor", "[V2]{V2}", "p",
          "Delta eta_ij = p_ijkl (grad_l u_k - grad_k u_l)/2"),
    entry("second-order-elasto-optic", "Second-order elasto-optic tensor", "[V2][[V2][V2]]", "p",
          "Delta eta_ij = p_ijklmn epsilon_kl epsilon_mn/2"),
    # Spatial dispersion
    entry("gyration optical-activity optical-rotation", "Gyration tensor", "e[V2]", "g", "G = g_ij n_i n_j",
          note="The symmetric part, which rotates the polarization of light along n. For the whole "
               "response ask for natural-gyrotropy."),
    entry("natural-gyrotropy natural-optical-activity", "Natural gyrotropy", "{V2}V", "gamma",
          "Delta epsilon_ij = i gamma_ijk k_k"),
    entry("gyrotropic-birefringence directional-dichroism nonreciprocal-directional-dichroism",
          "Gyrotropic birefringence", "a[V2]V", "gamma", "Delta epsilon_ij = gamma_ijk k_k"),
    entry("lorentz-birefringence", "Lorentz birefringence", "[V2][V2]", "alpha",
          "Delta epsilon_ij = alpha_ijkl k_k k_l"),
    entry("electrogyration", "Electrogyration", "e[V2]V", "gamma", "Delta g_ij = gamma_ijk E_k"),
    entry("quadratic-electrogyration", "Quadratic electrogyration", "e[V2][V2]", "beta",
          "Delta g_ij = beta_ijkl E_k E_l"),
    entry("piezogyration", "Piezogyration", "e[V2][V2]", "tau", "Delta g_ij = tau_ijkl sigma_kl", (1, 2)),
    entry("magnetogyration", "Magnetogyration", "e[V2]M", "delta", "Delta g_ij = delta_ijk H_k", field="k"),
    entry("magnetochiral-dichroism", "Magnetochiral dichroism", "e[V2]V2", "gamma",
          "Delta epsilon_ij = gamma_ijkl k_k H_l", field="l"),
    entry("electric-field-induced-directional-dichroism", "Electric-field-induced directional dichroism",
          "a[V2]V2", "gamma", "Delta epsilon_ij = gamma_ijkl k_k E_l"),
    entry("acoustic-activity", "Acoustic activity", "{[V2][V2]}V", "b", "Delta c_ijkl = i b_ijklm k_m"),
    # Magneto-optics
    entry("faraday faraday-rotation", "Faraday effect", "e{V2}V", "f", "Delta epsilon_ij = i f_ijk H_k",
          field="k", note="Induced by a field. For the rotation in zero field ask for moke."),
    entry("moke magneto-optic-kerr magneto-optical-kerr spontaneous-faraday",
          "Magneto-optic Kerr effect in zero field", "a{V2}", "f", "(epsilon_ij - epsilon_ji)/2 = i f_ij",
          note="The effect in zero field. The term ae[V2]V, which some tables list under this name, is "
               "linear-magneto-birefringence."),
    entry("xmcd x-ray-magnetic-circular-dichroism", "X-ray magnetic circular dichroism", "aeV", "h",
          "Delta mu = h_i s_i", field="i",
          note="The change of the absorption with the spin s of the photon, in zero field and in the "
               "dipole approximation. h has the form of the Hall vector. The SOC of the core level makes "
               "the signal, so ask with SOC even where that of the valence electrons is weak."),
    entry("linear-magneto-birefringence linear-magneto-optic", "Linear magneto-birefringence", "[V2]M", "q",
          "Delta eta_ij = q_ijk H_k", field="k"),
    entry("cotton-mouton voigt magnetic-linear-birefringence", "Cotton-Mouton (Voigt) effect", "[V2][M2]",
          "C", "Delta eta_ij = C_ijkl H_k H_l", field="kl"),
    entry("quadratic-faraday", "Quadratic Faraday effect", "a{V2}[V2]", "f",
          "Delta epsilon_ij = i f_ijkl H_k H_l", field="kl"),
    entry("electro-faraday electric-field-induced-faraday", "Electric-field-induced Faraday effect", "a{V2}V",
          "z", "Delta epsilon_ij = i z_ijk E_k"),
    entry("piezo-faraday", "Stress-induced Faraday effect", "a{V2}[V2]", "z",
          "Delta epsilon_ij = i z_ijkl sigma_kl", (2,)),
    entry("magneto-electro-optic", "Magneto-electro-optic tensor", "[V2]VM", "m",
          "Delta eta_ij = m_ijkl E_k H_l", field="l"),
)
# fmt: on
