"""A row in every other function, and in a file."""

import pickle
import re
import warnings

import numpy as np
import pytest

import symtensor as st
from symtensor.app.cli import main
from symtensor.crystals.search.other_groups import parent_of, spin_group_of
from symtensor.models.irreps.moments import moment_analysis
from tests.builders import poscar
from tests.shared_data import MAGNDATA, needs_shared
from tests.subgroup_support import PEROVSKITE, perovskite, reloaded, rock_salt

slow = pytest.mark.slow


def body_centred():
    """In a primitive cell, where the crystal frame has no closed form."""
    return poscar([[-2, 2, 3.3], [2, -2, 3.3], [2, 2, -3.3]], PEROVSKITE[:1])


def layer():
    return poscar([[3, 0, 0], [-1.5, 1.5 * 3**0.5, 0], [0, 0, 25]], PEROVSKITE[:1])


CASES = [
    (lambda: "MnF2", "mM5+"),
    (perovskite, "R4+"),
    *(
        pytest.param(*case, marks=slow)
        for case in [
            (lambda: "MnTe", "mM2+"),
            (perovskite, "R4+ M3+"),
            (perovskite, "mX5+ R4+"),
            (lambda: perovskite((3.9, 3.9, -3.9)), "mM5+"),
            (lambda: perovskite(strain="xy"), "mGM2+"),
            (rock_salt, "mX5+"),
            (body_centred, "mN1+"),
            (layer, "mK6"),
            (lambda: "MnF2", "mLD5@0,0,1/3"),
            (lambda: "BaTiO3", "X2"),
        ]
    ),
]


@pytest.mark.parametrize(("source", "irrep"), CASES)
def test_a_written_row_has_its_group_and_its_parent_again(source, irrep):
    found = st.subgroups(source(), irrep, maximal=irrep in ("mX5+ R4+", "mX5+", "mM5+"))
    for row in found:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            again = reloaded(row)
        assert (again.bns, again._data.group.size) == (row.bns, row._data.group.size)
        assert parent_of(again._data).size == parent_of(row._data).size
        assert spin_group_of(again._data).size == spin_group_of(row._data).size
        if "m" not in irrep:
            assert st.load(row, parent=True).bns == st.load(again, parent=True).bns == row.bns
            assert spin_group_of(row._data).rotations == row._data.group.rotations
        elif " " not in irrep and not found._search.source.perturbations:
            assert reloaded(row, find_symmetry=True).bns == row.bns
            for each in (row, again):
                (own,) = moment_analysis(each._data).irreps(soc=True)
                assert str(own.label.standard) == row.irreps[0]
    assert len(found)


@pytest.mark.parametrize(
    ("source", "irrep"),
    [
        (lambda: "sg:191", "mM2+"),
        (body_centred, "mX2+"),
        *(
            pytest.param(*case, marks=slow)
            for case in [(lambda: "R-3c:R", "mF1+"), (lambda: "sg:14", "mA1"), (rock_salt, "mX5+"), CASES[0]]
        ),
        pytest.param(lambda: perovskite(strain="xy"), "GM4-", marks=slow),
    ],
)
def test_a_row_answers_in_the_axes_of_its_parent(source, irrep):
    parent = st.load(source(), parent=True)
    found, axes = st.subgroups(parent, irrep, tensor="ae[V2]V"), st.allowed_tensor(parent, "V").frame.axes
    for row, (form,) in zip(found, zip(*found._forms)):
        tensor = st.allowed_tensor(row, "ae[V2]V")
        assert (tensor.dof, tensor.to_dict()["basis"]) == (form.dof, form.data["basis"])
        for each in (row, st.load(row, parent=True), st.load(row, strain="0,0,1")):
            assert np.allclose(st.allowed_tensor(each, "V").frame.axes, axes)
    assert len(found)


@pytest.mark.parametrize(("irrep", "parent"), [("mX5+", "221.93"), ("mX5+ R4+", "140.542")])
def test_the_paramagnet_of_a_single_k_row_has_all_that_its_even_irreps_leave(irrep, parent):
    assert st.load(st.subgroups(perovskite(), irrep, single_k=True)[0], parent=True).bns == parent


def questions(row, site, is_magnetic):
    for soc in (True, False) if row.sites else (True,):
        yield st.allowed_tensor(row, "M2", soc=soc)
        yield st.allowed_multipoles(row, "M2", site, soc)
        yield st.orbit_order(row, "M1", site, soc)
        yield st.spin_hamiltonian(row, 2, soc)
        yield st.responses(row, soc)
    yield from (st.info(row), st.report(row, rank=2), st.irreps(row), st.irreps(row, at="0,1/2,0"))
    yield from (st.band_hamiltonian(row, st.irreps(row, double=True).labels[0], 1), st.subgroups(row, "GM1+"))
    yield from (st.table("V", groups=[row]), st.find("[V2]", groups=[row]), st.crystal_field(row, site))
    yield from (st.check(row, "V", [0.0, 0, 0]), st.switch_on(row, "V"), st.modes(row, site=site))
    yield st.allowed_tensor(st.load(row, strain="xy", magnetic_field="z"), "M1")
    if row.sites:
        yield from (st.classify(row), st.bonds(row, 4.2, site=row.sites[0]))
    if is_magnetic and row.sites:
        yield from (st.domains(row, "M1"), st.landau(row, order=2), st.order_parameters(row))


@slow
@pytest.mark.parametrize(
    ("source", "irrep", "bns", "site"),
    [
        (lambda: "MnTe", "mGM5+", "63.462", "0,0,0"),
        (perovskite, "mR4+ R4+", 0, "0,0,0"),
        (perovskite, "R4+ M3+", "62.442", "0,0,0"),
        (lambda: "sg:191", "mM2+", 0, "0,0,0"),
    ],
)
def test_every_function_takes_a_row(source, irrep, bns, site):
    row = st.subgroups(source(), irrep)[bns]
    assert sum(bool(str(each) and each.to_dict()) for each in questions(row, site, "m" in irrep)) >= 16
    if row.sites:
        pytest.importorskip("plotly")
        assert st.plot(row).to_dict()


def test_rows_and_results_are_pickled():
    found = st.subgroups("MnF2", "mM5+", site="Mn1")
    row, used = pickle.loads(pickle.dumps(found[0])), st.allowed_tensor(found[0], "M2", soc=False)
    assert st.allowed_tensor(row, "M2", soc=False) == used
    assert pickle.loads(pickle.dumps(found[0])).bns == row.bns
    assert pickle.loads(pickle.dumps(found)) == found


def moment_rows(text):
    loop = text.partition("_atom_site_moment.symmform\n")[2]
    return {label: ([*map(float, x)], form) for label, *x, form in map(str.split, loop.splitlines())}


def form_matrix(form):
    terms = (re.findall(r"([+-]?)([0-9.]*)m([xyz])", entry) for entry in form.split(","))
    rows = ({axis: float(sign + (size or "1")) for sign, size, axis in each} for each in terms)
    return np.array([[row.get(axis, 0) for axis in "xyz"] for row in rows])


def projector(form):
    return form_matrix(form) @ np.linalg.pinv(form_matrix(form))


@pytest.mark.parametrize(("source", "irrep"), [("MnTe", "mM2+"), pytest.param(rock_salt, "mX5+", marks=slow)])
def test_the_allowed_moments_of_a_file_are_those_of_its_group(source, irrep):
    visited = 0
    for row in st.subgroups(source() if callable(source) else source, irrep):
        edges = np.array(row.cell.vectors) / np.array(row.cell.lengths)[:, None]
        listed = moment_rows(st.to_mcif(row))
        assert [*listed] == [each.label for each in row.sites if each.element in ("Mn", "Ni")]
        for label, (moment, form) in listed.items():
            allowed = st.allowed_tensor(row, "M1", site=label)
            assert np.linalg.matrix_rank(form_matrix(form)) == allowed.dof
            basis = [allowed.to_numpy(each) @ np.linalg.inv(edges) for each in np.eye(allowed.dof)]
            assert all(np.allclose(projector(form) @ x, x, atol=1e-4) for x in (moment, *basis))
            visited += 1
    assert visited > 6


def test_a_file_lists_the_moments_that_are_allowed_and_zero():
    crystal = poscar(np.eye(3) * 3.9, [("Mn", (0, 0, 0)), ("Tb", (0.5, 0.5, 0.5))])
    text = st.to_mcif(st.subgroups(crystal, "mGM4+", site="Mn")[0])
    assert [*moment_rows(text).values()] == [([3, 0, 0], "mx,0,0"), ([0, 0, 0], "mx,0,0")]
    comments = " ".join(line[2:] for line in text.splitlines() if line.startswith("# "))
    assert all(x in comments for x in ("mGM4+", "(a, 0, 0)", "arbitrary amplitudes", "No atom was moved"))


@needs_shared
@pytest.mark.filterwarnings("ignore")
def test_allowed_moments_are_written_as_magndata_writes_them():
    for name, forms in (("1.6_NiO", ["mx,mx,mz"]), ("0.199_Mn3Sn", ["mx,my,0", "0,my,0"])):
        assert [form for _, form in moment_rows(st.to_mcif(MAGNDATA / f"{name}.mcif")).values()] == forms


@slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("source", "irrep"), [(lambda: "MnTe", "mK5"), (rock_salt, "mX5+"), CASES[1]])
def test_pymatgen_reads_the_same_atoms_and_moments(source, irrep, tmp_path):
    core = pytest.importorskip("pymatgen.core")
    for row in st.subgroups(source(), irrep):
        (tmp_path / "row.mcif").write_text(st.to_mcif(row))
        theirs, ours = core.Structure.from_file(tmp_path / "row.mcif"), row._data.structure
        assert len(theirs) == len(ours.positions)
        assert "m" not in irrep or st.load(theirs).bns == row.bns


def test_write_loses_nothing(tmp_path, capsys):
    command = ["subgroups", "MnF2", "--at", "GM", "--maximal", "--site", "Mn1", "--write", str(tmp_path)]
    assert main(command) == main(command) == 0
    paths = sorted(tmp_path.iterdir())
    assert [st.load(path).bns for path in paths] == [path.stem.split("_")[-1] for path in paths]
    assert len(paths) == 4
    paths[0].unlink()
    paths[1].write_text("refined")
    assert main(command) == 2 and "nothing was written" in capsys.readouterr().err
    assert paths[1].read_text() == "refined" and not paths[0].exists()
    assert main(["subgroups", "MnF2", "mGM1+", "--write", str(tmp_path / "none")]) == 0
    assert "row 1 was not written" in capsys.readouterr().err


def test_a_row_on_the_command_line(capsys):
    for row, bns in (("mGM5+:63.462", "63.462"), ("mGM5+:3", "11.50"), ("mM2+:single-k:1", "62.454")):
        assert main(["tensor", "MnTe", "M1", "--subgroup", row]) == 0
        assert f"(BNS {bns}" in capsys.readouterr().out
    assert main(["tensor", "sg:123", "V", "--subgroup", "GM3-,M1+:1", "--strain", "xz"]) == 0
    assert "[ T_x  0  T_z ]" in capsys.readouterr().out
    for row in ("", ":", "3", "GM1:0", "GM1:2", "GM1:2.4", "GM1:x:1", "Q:1", "GM1:²"):
        assert main(["tensor", "sg:1", "M1", "--subgroup", row]) == 2
