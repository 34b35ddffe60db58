"""Headers name the group that they show, and each part states its wave vector."""

import re

import pytest

import symtensor as st


def fact(result, label):
    found = re.search(rf"(?m)^{label}: +(.*)", str(result))
    return found and found[1]


def test_only_the_group_of_a_site_is_called_so():
    parent = st.load("MnF2", parent=True)
    assert fact(st.irreps(parent, site="F1"), "Site group").endswith("of order 8")
    modes = st.modes(parent, "magnetic", site="Mn1")
    assert fact(modes, "Site group") is None
    assert fact(modes, "Irreps of") == "the whole crystal, with point group 4/mmm1', of order 32"
    halved = st.irreps("MnF2", "seebeck", site="Mn1")
    assert fact(halved, "Site group") is None
    assert fact(halved, "Irreps of") == "the unprimed operations, with point group 112/m, of order 4"


@pytest.mark.parametrize("soc", [True, False])
def test_a_little_group_without_soc_is_said_to_be_the_spin_groups(soc):
    assert ("spin group" in fact(st.spin_hamiltonian("MnF2", 1, soc=soc, at="1/2,0,0"), "About")) != soc


@pytest.mark.parametrize(
    ("result", "count"),
    [
        (lambda k: st.modes("sg:Pbnm", "magnetic", site="4b", at=k), 2),
        (lambda k: st.irreps("sg:Pbnm", at=k, irrep="r1"), 3),
        (lambda k: st.spin_hamiltonian("MnF2", 1, at=k), 3),
        (lambda k: st.band_hamiltonian("sg:Pbnm", ["r1", "r2"], 1, at=k), 4),
    ],
)
def test_every_part_states_its_wave_vector(result, count):
    found, point = result("0,0.28,0"), "(0, 7/25, 0)"
    assert (
        point in str(found) and point in found.to_markdown() and found.to_dict()["at"] == ["0", "7/25", "0"]
    )
    with pytest.raises(st.SymtensorError, match="it has") as refusal:
        found.to_latex(part="none")
    parts = str(refusal.value).partition("it has ")[2].split(", ")
    assert len(parts) == count
    for part in parts:
        latex = found.to_latex(part=part)
        shown = latex.partition(r"\caption")[2] or latex  # A formula has only the comment above it.
        assert point in shown, part


def test_modes_state_k_where_it_is_zero_by_default():
    assert "k = (0, 0, 0)" in st.modes("MnF2").to_latex(part="vectors").partition(r"\caption")[2]
