"""Linear transport. Time reversal acts through Onsager's relations, which the star of a symbol records."""

from symtensor.tensors.property import EVEN, ODD, entry

_SYMMETRIC = "The change of the symmetric, time-even part of the resistivity."
_WHOLE_ODD_PART = (
    "The whole time-odd part of the {0} tensor, in zero field. Its symmetric part is allowed in 27 groups "
    "that have no Hall vector. For the antisymmetric part, which 31 groups allow, ask for "
    "antisymmetric-anomalous-{1}."
)
_HALL_VECTOR = "The antisymmetric, time-odd part in zero field, which has the form of the Hall vector."

# fmt: off
ENTRIES = (
    # Charge
    entry("resistivity electrical-resistivity", "Electrical resistivity", "[V2]*", "rho", "E_i = rho_ij j_j"),
    entry("conductivity electrical-conductivity optical-conductivity", "Electrical conductivity", "[V2]*",
          "sigma", "j_i = sigma_ij E_j"),
    entry("longitudinal-conductivity ohmic-conductivity", "Ohmic conductivity", "[V2]", "sigma",
          "j_i = sigma_ij E_j", note=EVEN),
    entry("anomalous-hall ahe anomalous-hall-conductivity spontaneous-hall crystal-hall",
          "Anomalous Hall effect", "a{V2}", "sigma", "j_i = sigma_ij E_j",
          note="The antisymmetric part of the conductivity in zero field."),
    entry("hall", "Hall tensor", "e{V2}*V", "R", "E_i = R_ijk j_j H_k", field="k",
          note="All that is linear in H: ordinary-hall plus linear-magnetoresistance."),
    entry("ordinary-hall", "Ordinary Hall effect", "e{V2}V", "R", "E_i = R_ijk j_j H_k", note=EVEN,
          field="k"),
    entry("linear-magnetoresistance", "Linear magnetoresistance", "[V2]M", "R", "E_i = R_ijk j_j H_k",
          note=ODD, field="k"),
    entry("magnetoresistance quadratic-magnetoresistance", "Quadratic magnetoresistance", "[V2]*[V2]", "T",
          "E_i = T_ijkl j_j H_k H_l", field="kl"),
    entry("anisotropic-magnetoresistance amr planar-hall", "Anisotropic magnetoresistance", "[V2][M2]", "A",
          "Delta rho_ij = A_ijkl m_k m_l", note=_SYMMETRIC),
    entry("piezoresistance piezoresistivity piezoresistive", "Piezoresistance", "[V2][V2]", "pi",
          "Delta rho_ij = rho_0 pi_ijkl sigma_kl", (1, 2), note=_SYMMETRIC),
    entry("elastoresistance elastoresistivity", "Elastoresistance", "[V2][V2]", "m",
          "Delta rho_ij = rho_0 m_ijkl epsilon_kl", note=_SYMMETRIC),
    entry("piezo-hall", "Piezo-Hall effect", "e{V2}V[V2]", "P", "Delta R_ijk = P_ijklm sigma_lm", (2,),
          field="k",
          note=f"{EVEN} For the Hall effect that strain brings in zero field ask for elasto-hall."),
    entry("elasto-hall elasto-hall-conductivity strain-induced-anomalous-hall", "Elasto-Hall conductivity",
          "a{V2}[V2]", "nu", "j_i = nu_ijkl E_j epsilon_kl",
          note="The anomalous Hall conductivity that strain induces."),
    entry("diffusion diffusivity", "Diffusion tensor", "[V2]*", "D", "j_i = -D_ij grad_j n"),
    # Heat and momentum
    entry("thermal-conductivity", "Thermal conductivity", "[V2]*", "kappa", "q_i = -kappa_ij grad_j T"),
    entry("anomalous-thermal-hall spontaneous-righi-leduc", "Anomalous thermal Hall effect", "a{V2}", "kappa",
          "q_i = -kappa_ij grad_j T", note=ODD),
    entry("righi-leduc thermal-hall", "Righi-Leduc (thermal Hall) effect", "e{V2}*V", "Q",
          "q_i = -Q_ijk (grad_j T) H_k", field="k"),
    entry("thermal-magnetoresistance maggi-righi-leduc", "Thermal magnetoresistance", "[V2]*[V2]", "S",
          "q_i = -S_ijkl (grad_j T) H_k H_l", field="kl"),
    entry("viscosity", "Viscosity", "[[V2][V2]]*", "eta", "sigma_ij = eta_ijkl d epsilon_kl/dt"),
    entry("hall-viscosity", "Hall viscosity", "a{[V2][V2]}", "eta", "sigma_ij = eta_ijkl d epsilon_kl/dt",
          note=ODD),
    # Thermoelectric. The "a" of a linked term linear in H is the sign of the reversed field.
    entry("seebeck thermopower thermoelectric", "Seebeck tensor", "V2*", "S", "E_i = S_ij grad_j T",
          partner="peltier"),
    entry("peltier", "Peltier tensor", "V2*", "Pi", "q_i = Pi_ij j_j", partner="seebeck"),
    entry("ordinary-seebeck", "Ordinary Seebeck effect", "V2", "S", "E_i = S_ij grad_j T", note=EVEN),
    entry("anomalous-nernst spontaneous-nernst", "Anomalous Nernst effect, with its symmetric part", "aV2",
          "N", "E_i = N_ij grad_j T", note=_WHOLE_ODD_PART.format("Seebeck", "nernst")),
    entry("antisymmetric-anomalous-nernst anomalous-nernst-antisymmetric anomalous-nernst-vector",
          "Anomalous Nernst effect, antisymmetric part", "a{V2}", "N", "E_i = N_ij grad_j T",
          note=_HALL_VECTOR),
    entry("anomalous-ettingshausen spontaneous-ettingshausen",
          "Anomalous Ettingshausen effect, with its symmetric part", "aV2", "P", "q_i = P_ij j_j",
          note=_WHOLE_ODD_PART.format("Peltier", "ettingshausen")),
    entry("antisymmetric-anomalous-ettingshausen anomalous-ettingshausen-antisymmetric",
          "Anomalous Ettingshausen effect, antisymmetric part", "a{V2}", "P", "q_i = P_ij j_j",
          note=_HALL_VECTOR),
    entry("nernst", "Nernst tensor", "aeV2*V", "N", "E_i = N_ijk (grad_j T) H_k", partner="ettingshausen",
          field="k",
          note="All that is linear in H, so axial, and not a[V2]V: ordinary-nernst plus "
               "linear-magneto-seebeck. For the effect in zero field, aV2, ask for anomalous-nernst."),
    entry("ettingshausen", "Ettingshausen tensor", "aeV2*V", "P", "q_i = P_ijk j_j H_k", partner="nernst",
          field="k"),
    entry("ordinary-nernst", "Ordinary Nernst effect", "eV3", "N", "E_i = N_ijk (grad_j T) H_k", note=EVEN,
          field="k"),
    entry("linear-magneto-seebeck linear-magnetothermopower", "Linear magneto-Seebeck effect", "V2M", "N",
          "E_i = N_ijk (grad_j T) H_k", note=ODD, field="k"),
    entry("linear-magneto-peltier", "Linear magneto-Peltier effect", "V2M", "P", "q_i = P_ijk j_j H_k",
          note=ODD, field="k"),
    entry("magneto-seebeck magnetothermopower", "Quadratic magneto-Seebeck effect", "V2*[V2]", "alpha",
          "E_i = alpha_ijkl (grad_j T) H_k H_l", partner="magneto-peltier", field="kl"),
    entry("magneto-peltier", "Quadratic magneto-Peltier effect", "V2*[V2]", "Pi", "q_i = Pi_ijkl j_j H_k H_l",
          partner="magneto-seebeck", field="kl"),
)
# fmt: on
