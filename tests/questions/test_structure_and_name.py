"""A structure and the name of its spin point group agree in every function that takes both."""

import random

import pytest

import symtensor as st
from tests.shared_data import MAGNDATA, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::symtensor.SymtensorWarning")


def landau_terms(source, frame):
    results = [st.landau(source, each, 2, soc, frame) for each in ("1", "M1", "V") for soc in (True, False)]
    results.append(st.landau(source, "kp", 1, frame=frame, k_order=2))
    return [
        (each.dof, [(t["degree"], t["without_soc"]) for t in each.to_dict()["terms"]]) for each in results
    ]


def neel_directions(source, frame):
    if st.classify(source).to_dict()["spin_order"] != "collinear":
        return None
    return sorted(row.dof for row in st.directions(source, "M2", frame=frame).rows)


def order(source, _frame):
    """A name has no moments, so it cannot tell a ferromagnet from a ferrimagnet."""
    found = st.classify(source).to_dict()
    return [found[key] for key in ("spin_order", "wave", "spin_laue_class", "degenerate_by", "litvin_number")]


def field_switches(source, frame):
    """Components of strain belong to the crystal frame, which differs between the two."""
    ways = st.switch_on(source, "V", soc=False, frame=frame).ways
    return sorted((way.order, way.dof) for way in ways if "electric" in way.description)


QUESTIONS = {
    "allowed_tensor": lambda s, f: [
        st.allowed_tensor(s, t, None, False, f).dof for t in ("M1", "M3", "spin-hall")
    ],
    "allowed_multipoles": lambda s, f: st.allowed_multipoles(s, "M2", soc=False, frame=f).dof,
    "spin_hamiltonian": lambda s, f: st.spin_hamiltonian(s, 3, False, f).dof,
    "band_hamiltonian": lambda s, f: st.band_hamiltonian(s, "j=1/2", 2, soc=False, frame=f).dof,
    "check": lambda s, f: bool(st.check(s, "M1", [0.3, 0.5, 0.7], soc=False, frame=f)),
    "classify": order,
    "landau": landau_terms,
    "directions": neel_directions,
    "switch_on": field_switches,
}


def test_a_spin_translation_forbids_the_theory_of_a_ferromagnet():
    assert st.landau("^1m^1m^1m1'", "M1", 3).dof == (0, 0, 0, 0)
    assert st.landau("^{1}2:coplanar+3z", "M1", 1).dof == (0, 0)
    assert st.landau("^1m^1m^1m", "M1", 1, soc=False).dof == (0, 1)


@needs_shared
@pytest.mark.parametrize("count", [12, pytest.param(120, marks=pytest.mark.slow)])
def test_a_sample_of_magndata(count):
    with_translations = 0
    for n, path in enumerate(random.Random(1).sample(sorted(MAGNDATA.glob("*.mcif")), count)):
        crystal = st.load(path)
        found = st.classify(crystal).to_dict()
        if name := found["spin_point_group"]:
            frame = found["spin_point_group_frame"]["option"]
            for function, ask in QUESTIONS.items():
                assert ask(crystal, frame) == ask(name, "crystal"), (path.name, name, function)
            if n % 12 == 0 and found["spin_order"] == "collinear":
                assert forbidden(crystal, frame) >= forbidden(name, "crystal") != set(), path.name
            with_translations += bool(found["spin_only"]["translations"])
    assert with_translations >= count // 4


def forbidden(source, frame):
    """A name has no answer where spin axes and lattice axes meet."""
    rows = st.responses(source, soc=False, frame=frame).to_dict()["responses"]
    return {row["name"] for row in rows if row["dof"] == 0}
