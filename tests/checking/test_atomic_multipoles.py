"""`check SOURCE multipoles FILE`, against densities that are integrated on a sphere."""

import io
import itertools
import json
from collections import Counter
from functools import cache

import numpy as np
import pytest
from numpy.polynomial import legendre

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.app.cli import main
from tests.checking import atomic_states as atomic
from tests.checking.atomic_states import POINTS, WEIGHTS
from tests.shared_data import DATA, needs_shared

RUN = DATA / "runs" / "Cr2O3-multipoles"
TILT = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
TILT *= np.linalg.det(TILT)
RHOMBOHEDRON = np.array(
    [[2.826223, 0, 4.4984], [-1.413112, 2.447581, 4.4984], [-1.413112, -2.447581, 4.4984]]
)
OXYGEN = [np.roll(np.array([0.557, 0.943, 0.25]) * sign, n) for n in range(3) for sign in (1, -1)]
CHROMIUM = np.outer([0.153, 0.347, 0.653, 0.847], [1, 1, 1])


def poscar(lattice, **atoms):
    rows = [" ".join(f"{x:.10f}" for x in row) for row in (*lattice, *itertools.chain(*atoms.values()))]
    counts = " ".join(str(len(each)) for each in atoms.values())
    return "\n".join(["run", "1.0", *rows[:3], " ".join(atoms), counts, "Direct", *rows[3:]]) + "\n"


@cache
def no_symmetry():
    """One atom in P1, whose Cartesian axes are not the crystal frame."""
    text = poscar(RHOMBOHEDRON @ TILT, Fe=[[0, 0, 0]], O=[[0.31, 0.12, 0.2]], S=[[0.6, 0.75, 0.43]])
    return st.load_bytes(text.encode(), "POSCAR", magmom=[[1, 2, 0.5], [0, 0, 0], [0, 0, 0]])


@cache
def chromia(is_tilted=False, highest=2):
    """Give the crystal, and states on its four Cr that its operations take into each other."""
    lattice = RHOMBOHEDRON @ (TILT if is_tilted else np.eye(3))
    axis = lattice.sum(axis=0) / np.linalg.norm(lattice.sum(axis=0))
    text = poscar(lattice, Cr=CHROMIUM, O=OXYGEN)
    crystal = st.load_bytes(text.encode(), "POSCAR", magmom=np.outer([2, -2, 2, -2, 0, 0, 0, 0, 0, 0], axis))
    atoms, seed = [[] for _ in CHROMIUM], atomic.random_states(1, highest, 1)
    for rotation, translation, is_primed in crystal.operations:
        rotation = np.array(rotation, dtype=float)
        steps = CHROMIUM - rotation @ CHROMIUM[0] - np.array(translation, dtype=float).ravel()
        left, _, right = np.linalg.svd(lattice.T @ rotation @ np.linalg.inv(lattice.T))
        space = left @ right
        spin = space * np.linalg.det(space) * (-1 if is_primed else 1)
        atoms[np.abs(steps - steps.round()).sum(axis=1).argmin()].append(atomic.moved(seed, space, spin))
    return crystal, [np.concatenate(each) for each in atoms]


def rows_of(result):
    return result.to_dict()["multipoles"]


def values_of(result):
    return {(row["quantity"], row["name"]): row["values"] for row in rows_of(result)}


def assert_same(one, other, tolerance=1e-6):
    one, other = values_of(one), values_of(other)
    assert one.keys() == other.keys()
    assert np.allclose([*one.values()], [other[key] for key in one], atol=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize(("highest", "count"), [(1, 36), (3, 196)])
def test_the_multipoles_are_the_moments_of_the_densities(highest, count):
    states = atomic.random_states(2, highest)
    rows = rows_of(st.check(no_symmetry(), "multipoles", atomic.tensmom([states], range(highest + 1))))
    summed = Counter()
    for row in rows:
        if row["density"]:
            summed[row["k"], row["p"], row["name"]] += row["values"][0]
    for k, p in itertools.product(range(2 * highest + 1), (0, 1)):
        kernel = (2 * k + 1) / (4 * np.pi) * legendre.Legendre.basis(k)(POINTS @ POINTS.T) * WEIGHTS
        part, tensor = kernel @ atomic.densities(states)[p], WEIGHTS
        for factor in [POINTS] * k:
            tensor = np.einsum("x...,xi->x...i", tensor, factor)
        tensor = np.tensordot(tensor, part, (0, 0))
        expected = (
            st.check("1", f"M{k + 1}" if p else f"Q{k}", tensor).multipoles if k or p else {"Q_s": tensor}
        )
        for key in [key for key in summed if key[:2] == (k, p)]:
            assert summed[key] == pytest.approx(expected[key[2]], abs=1e-9), key
    assert len(summed) == count


def test_a_tilted_cell_passes_and_one_wrong_sign_does_not():
    crystal, atoms = chromia(is_tilted=True, highest=1)
    text = atomic.tensmom(atoms, (0, 1))
    result = st.check(crystal, "multipoles", text, rtol=1e-5)
    assert result.ok and not any("Hermitian" in note for note in result.notes)
    assert [row["order"] for row in rows_of(result) if row["name"] == "M_s"] == ["ferro"]
    lines = text.splitlines()
    for n, line in enumerate(lines):
        if line.startswith(" atom    3 nu= 1") and "kprt  1  1  0" in line:
            lines[n] = f"{line[:50]} {-float(line.split()[-2])} 0"
    failed = st.check(crystal, "multipoles", "\n".join(lines))
    assert [(p["quantity"], p["label"]) for p in failed.parts if not p["ok"]] == [("w110 s-p odd", "ion 3")]
    assert "ion 3 differs from ion" in str(failed)
    assert not st.check(chromia(highest=1)[0], "multipoles", text).ok


@pytest.mark.slow
def test_the_orders_are_those_of_order_and_the_symmetrised_values_are_the_file():
    crystal, atoms = chromia()
    result = st.check(crystal, "multipoles", atomic.tensmom(atoms, (1, 2)), rtol=1e-5)
    assert result.ok
    for k in (0, 1, 2):
        found = {
            r["name"]: r["order"] for r in rows_of(result) if r["density"] and (r["k"], r["p"]) == (k, 1)
        }
        expected = {0: {"M_z": "antiferro"}, 1: {"M_s": "ferro", "M_z2": "ferro", "T_z": "antiferro"}}
        assert k == 2 or {name: order for name, order in found.items() if order} == expected[k]
        assert k < 2 or set(found.values()) == {None, "antiferro"}  # PT forbids an even power.
    arrays, count = result.to_numpy(), 0
    for atom, nu, l1, l2, k, p, r, values in atomic.multiplets(atoms, (1, 2)):
        if (name := f"w{k}{p}{r} {'spd'[l1]}-{'spd'[l2]} {'odd' if nu else 'even'}") in arrays:
            assert np.allclose(arrays[name][atom], values, atol=1e-5)
            count += 1
    assert count == 4 * (10 + 18 + 24)


def test_every_format_gives_the_same_multipoles():
    atoms, crystal = [atomic.random_states(3, 1)], no_symmetry()
    expected = st.check(crystal, "multipoles", atomic.tensmom(atoms, [1]))
    csv = atomic.table(atoms, [1])
    texts = [atomic.elk(atoms, "Fe", 1, style) for style in ("complex", "real", "uncoupled")]
    texts += [csv, atomic.table(atoms, [1], is_real=True), csv.replace(",", "  ")]
    texts.append(
        "Cr2O3, from a spreadsheet\r\n" + csv.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    )
    for text in texts:
        assert_same(st.check(crystal, "multipoles", text), expected)
    expected = st.check(crystal, "multipoles", atomic.tensmom(atoms, [0, 1]))
    assert_same(st.check(crystal, "multipoles", atomic.table(atoms, [0, 1], is_real=True)), expected)


@pytest.mark.slow
def test_a_dataframe_is_read_whole_filtered_or_printed():
    pandas, crystal = pytest.importorskip("pandas"), no_symmetry()
    text = atomic.table([atomic.random_states(3, 1)], [1])
    frame = pandas.read_csv(io.StringIO(text), index_col=0, converters={"value": complex})
    for each in (frame[frame.columns[::-1]], frame[abs(frame.value) > 1e-9], frame.to_string()):
        assert_same(st.check(crystal, "multipoles", each), st.check(crystal, "multipoles", text), 1e-5)


def test_elk_gives_the_spin_moment_that_it_prints():
    """These lines are from a run of Elk 10 on iron, whose INFO.OUT has nearly all of the moment in d."""
    head = "Species :    1 (Fe), atom :    1\n l = 2\n  k = 0, p = 1, r = 1\n"
    real = "t = -1 : -1.83322433\nt =  0 : 2.59144982\nt =  1 : -0.45943050\n"
    old = "t = -1 : 0.68689692 1.14632741\nt =  0 : 2.59144982 0.0\nt =  1 : -0.68689692 1.14632741\n"
    for text in (real, old):
        moment = [*values_of(st.check(no_symmetry(), "multipoles", head + text)).values()]
        assert np.allclose(np.ravel(moment), 1.02 * np.array([-0.9523, 1.5898, -2.5408]), atol=2e-3)


def test_without_soc_the_spins_may_point_anywhere_and_give_channels():
    """The run is collinear along z, and the moments of this MnF2 lie along x."""
    up = atomic.random_states(4, 1, 1) * [[1], [0]]
    mirrors = [np.diag([a, a, b]) for a in (1, -1) for b in (1, -1)]
    mirrors += [each[[1, 0, 2]] for each in mirrors]
    first = np.concatenate(
        [atomic.moved(up, each, u) for each in mirrors for u in (np.eye(3), np.diag([1, -1, 1]))]
    )
    second = atomic.moved(first, np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]]), np.diag([1, -1, -1]))
    crystal, text = st.load("MnF2", axis=(1, 0, 0)), atomic.elk([first, second], "Mn", 1, "complex")
    result = st.check(crystal, "multipoles", text, soc=False)
    orders = {row["name"]: row["order"] for row in rows_of(result) if row["p"] and row["order"]}
    assert result.ok and orders == {"s M_x": "antiferro", "d_z2 M_x": "antiferro", "d_xy M_x": "ferro"}
    x, y, _ = POINTS.T
    assert values_of(result)["w21 p-p odd", "d_xy M_x"][0] == pytest.approx(
        WEIGHTS * x * y @ atomic.densities(first)[1][:, 2]
    )
    assert np.allclose(result.to_numpy()["w01 p-p odd"][0], atomic.coupled(first, 1, 1, 0, 1, 1))
    with_soc = st.check(crystal, "multipoles", text)
    assert not with_soc.ok and any("not those of the source" in note for note in with_soc.notes)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["MnTe", "Mn3IrSi"])
def test_the_moments_of_a_source_pass_and_without_soc_also_when_rotated(name):
    moments = as_crystal(name).structure.moments
    moments = moments[moments.any(axis=1)]
    for spins, is_locked in ((moments, True), (moments @ TILT, False)):
        rows = (f"1,{n},1,2,2,0,1,1,{t},{-x}" for n, m in enumerate(spins) for t, x in zip((1, -1, 0), m))
        text = HEADER + "\n".join(rows)
        assert st.check(name, "multipoles", text).ok == is_locked
        result = st.check(name, "multipoles", text, soc=False, rtol=1e-5)
        assert result.ok and any("rotated" in note for note in result.notes) != is_locked
        assert np.allclose(np.transpose([*values_of(result).values()]), moments)


@pytest.mark.slow
def test_a_structure_beside_the_file_gives_its_cell(tmp_path, capsys):
    _, atoms = chromia(is_tilted=True, highest=1)
    (path := tmp_path / "TENSMOM.OUT").write_text(atomic.elk(atoms, "Cr", 1, "real"))
    assert main(["check", "Cr2O3", "multipoles", str(path)]) == 2
    assert "give the run's own structure" in capsys.readouterr().err
    (tmp_path / "POSCAR").write_text(poscar(RHOMBOHEDRON @ TILT, Cr=CHROMIUM, O=OXYGEN))
    assert main(["check", "Cr2O3", str(path), "--format", "json"]) == 0
    assert "POSCAR, which lies beside it" in " ".join(json.loads(capsys.readouterr().out)["notes"])


ROW = " atom    1 nu= 1 L1=  2 L2=  2   kprt  0  1  1  0     -2.58      0.0\n"
HEADER = "species,atom,nu,l1,l2,k,p,r,t,value\n"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (ROW, "lacks some t"),
        (ROW.replace("-2.58", "NaN"), '"NaN" is not a number'),
        (ROW + ROW[:30], "line 2 is cut short"),
        (ROW.replace("0  1  1  0", "9  1  1  0"), "no tensor moment with l1 = 2"),
        ("Species : 1 (Fe), atom : 1\n l = 2\n k = 0, p = 1, r = 1\n t = 0 : 1.0\n", "cut short"),
        ("Species : 1 (Ni), atom : 1\n l = 2\n k = 0, p = 0, r = 0\n t = 0 : 1.0\n", "not those of"),
        (HEADER + "1,0,0,2,2,0,0,0,0,1.0\n..,...\n", "pandas has left out"),
        (HEADER + "1,0,0,2,2,0,0\n", "does not fit the columns"),
        (HEADER + "1,7,0,2,2,0,0,0,0,1.0\n", "not those of"),
        (HEADER, "holds no multipoles"),
        ("1 2 3\n4 5 6\n", "multipoles"),
    ],
)
def test_a_damaged_file_is_refused_with_its_reason(text, reason):
    with pytest.raises(st.SymtensorError, match=reason):
        st.check(no_symmetry(), "multipoles", text)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "sign", "atol"), [("TENSMOM.R1.OUT.gz", 1, 0.02), ("TMDFTUNU.OUT.gz", -1, 2e-4)]
)
def test_chromia_has_the_ferroic_monopole_and_quadrupole_of_the_paper(name, sign, atol):
    result = st.check(RUN / "OUTCAR.gz", "multipoles", RUN / name, site="Cr1", atol=atol)
    rows = {
        r["name"]: r
        for r in rows_of(result)
        if r["density"] and (r["l1"], r["l2"], r["k"], r["p"]) == (1, 2, 1, 1)
    }
    orders = {name: row["order"] for name, row in rows.items() if row["order"]}
    assert result.ok and orders == {"M_s": "ferro", "M_z2": "ferro", "T_z": "antiferro"}
    assert all(sign * x > 5e-4 for name in ("M_s", "M_z2") for x in rows[name]["values"])
    # The OUTCAR has 2.571 in the d shell of its first ion.
    assert np.allclose(values_of(result)["w011 d-d odd", "M_z"], sign * np.array([2.6, -2.6] * 2), atol=0.04)
    assert any("time-reversed" in note for note in result.notes) == (sign < 0)
