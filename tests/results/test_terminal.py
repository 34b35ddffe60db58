"""What a terminal shows: the answer first, and multipoles that cannot be taken for components."""

import re

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.results.result import blocks_of
from symtensor.writing.document import Table

IRON = b"iron\n1\n3 0 0\n0 3 0\n0 0 4\nFe\n1\nDirect\n0 0 0\n"  # Its moment has no direction.

ANSWERS = [
    (lambda: st.allowed_tensor("MnTe", "piezomagnetic"), "Lambda_14"),
    (lambda: st.allowed_multipoles("MnTe", "M3"), "T_z2"),
    (lambda: st.allowed_multipoles(st.load_bytes(IRON, "POSCAR", magmom=[2]), "M3", soc=False), "d_z2 M_z"),
    (lambda: st.orbit_order("Cr2O3", "M2", "Cr1"), "antiferro"),
    (lambda: st.spin_hamiltonian("MnTe"), "H(k) = C1"),
    (lambda: st.classify("MnTe"), "g-wave altermagnet"),
    (lambda: st.table("dielectric", ["4mm", "m-3m"]), "Groups: 4mm"),
    (lambda: st.find("M_xyz", groups=["4'/mmm'", "mmm1'"]), "4'/mmm'"),
    (lambda: st.domains("MnTe", "piezomagnetic"), "States:"),
    (lambda: st.check("4mm", "dielectric", np.diag([5.0, 5.2, 7.0])), "NOT allowed"),
]


@pytest.mark.parametrize(("ask", "answer"), ANSWERS)
def test_the_answer_comes_first_and_no_note_is_lost(ask, answer):
    result = ask()
    text = str(result)
    assert answer in "\n".join(text.splitlines()[3:9])
    assert text.index(answer, text.index("\n")) < re.search(r"(?m)^(Source|Over): ", text).start()
    assert all(
        note.removeprefix("Spin axes: ")[:-1] in " ".join(text.split()) for note in result.to_dict()["notes"]
    )
    assert "Frame: " in text or isinstance(result, st.MagneticOrder)


@pytest.mark.parametrize(
    "tensor", ["M1", "M3", "Q2", "Q3", "T1", "aV2", "efg", "magnetization", "pyroelectric"]
)
def test_no_multipole_is_written_like_a_component(tensor):
    tables = [
        b
        for b in blocks_of(st.allowed_multipoles("11'" if tensor in "Q2 Q3 efg" else "m'", tensor))
        if isinstance(b, Table)
    ]
    rows = [row for table in tables[1:] for row in table.rows]
    assert rows
    for form in ("text", "latex"):
        written = " ".join(getattr(cell, form) for row in rows for cell in row[1:])
        for name in (getattr(row[0], form) for row in rows):
            assert not re.search(rf"(?<![\w{{\\]){re.escape(name)}(?![\w,])", written), name


def test_a_multipole_prints_as_an_equation_and_keeps_its_symbols():
    result = st.allowed_multipoles("MnF2", "M3")
    assert str(result["M_xyz"]) == "M_xyz = M[xyz]/3 + 2*M[xzy]/3"
    assert result["M_xyz"].value == sympy.sympify("M_xyz/3 + 2*M_xzy/3")
    assert "Q[xyz] = Q_xyz" in str(st.allowed_multipoles("-43m", "Q3"))
    assert st.allowed_multipoles("-43m", "Q3").to_dict()["parameters"] == ["Q_xyz"]


def test_check_reads_the_text_of_release_1_where_the_facts_came_first():
    title, matrix, facts = str(st.allowed_tensor("-3'm", "magnetoelectric")).split("\n\n")
    old = "\n\n".join([title, facts, matrix])
    assert st.check("-3'm", "magnetoelectric", old).complete
    assert not st.check("-3'm'", "magnetoelectric", old)
    with pytest.raises(st.SymtensorError, match="not one tensor"):
        st.check("MnF2", "M3", str(st.domains("MnF2", "M3")))
