"""Typed numbers are not taken for a program's output, and what `check` writes harms and misleads nobody."""

import json
from pathlib import Path

import numpy as np
import pytest

import symtensor as st
from symtensor.app.cli import main
from tests.checking import programs
from tests.checking.programs import dielectric, loaded, rows
from tests.checking.test_whole_runs import CASES, trigonal

UNIAXIAL = "5 0 0\n0 5 0\n0 0 6\n"
NINE = "# Efermi xx xy xz yx yy yz zx zy zz\n1 2 0 0 0 2 0 0 0 3\n"
CUBIC = np.diag([101.0, 101, 101, 79, 79, 79]) + np.pad(np.full((3, 3), 64), (0, 3))
QUARTZ = np.array([[2.33, -2.33, 0, -0.67, 0, 0], [0, 0, 0, 0, 0.67, -4.66], [0] * 6])
POLAR = "0.0 0.000 0.000 0.000 0.062 0.000\n0.0 0.0 0.0 0.062 0.0 0.0\n-0.051 -0.051 0.104 0.0 0.0 0.0\n"
EPSILON = "Dielectric constant in cartesian axis\n"
ROUGH = "5.1 0.0 0.0\n0.0 5.3 0.0\n0.0 0.0 5.2\n"


@pytest.mark.parametrize(
    "banner", ["", "Program PHONON v.7.2\n", " | Welcome to Academic Release CASTEP version 24.1 |\n"]
)
def test_few_digits_earn_no_allowance(banner):
    tensor, text = "piezoelectric-stress", f"Piezoelectric Constants Tensor (C/m^2)\n{POLAR}"
    if "PHONON" in banner:
        tensor, text = "dielectric", EPSILON + ROUGH
    assert not st.check("m-3m", tensor, banner + text) and not st.check("m-3m", banner + text)


def test_only_a_run_has_the_allowance_for_rounding():
    stress = "total   stress  (Ry/bohr**3)\n" + rows(np.diag([1e-8, 0, 0]), "{:13.8f}")
    assert st.check("m-3m", "stress", f"Program PWSCF v.7\n{stress}")
    assert not st.check("m-3m", "stress", stress) and not st.check("m-3m", "dielectric", EPSILON + ROUGH)
    title = " MACROSCOPIC STATIC DIELECTRIC TENSOR (including local field effects in DFT)\n"
    assert not st.check("m-3m", "dielectric", title + ROUGH)


@pytest.mark.parametrize(
    ("group", "tensor", "name", "text"),
    [
        ("321'", "piezoelectric", "a", "Piezoelectric Constants Tensor (pC/N)\n" + rows(QUARTZ)),
        ("321'", "piezoelectric", "a", "# Materials Studio CASTEP\n" + rows(QUARTZ)),
        ("m-3m", "elastic", "a", "Elastic Constants Tensor (GPa)\n" + rows(CUBIC, "{:4.0f}")),
        ("m-3m", "elastic", "a", "Elastic constants C_ij (GPa)\n" + rows(CUBIC, "{:4g}")),
        ("m-3m", "V2", "a", EPSILON + rows(np.eye(3), start="(", end=" )")),
        ("4/mmm", "conductivity", "a", f"{NINE}# second scan of xx and yy\n2 2 0 0 0 2 0 0 0 3\n"),
        ("4/mmm", "seebeck", "a", "# Energy Seebeck_xx Seebeck_yy Seebeck_zz\n1 2 2 3\n2 2 2 3\n"),
        ("4/mmm", "dielectric", "a", f"# epsilon and Z* for my paper\n{UNIAXIAL}"),
        ("4/mmm", "dielectric", "eps.BORN", UNIAXIAL),
        ("4/mmm", "dielectric", "my-ahc-fermiscan.dat", UNIAXIAL),
    ],
    ids=range(10),
)
def test_a_title_or_a_name_does_not_make_an_output(group, tensor, name, text, tmp_path):
    (tmp_path / name).write_text(text)
    assert st.check(group, tensor, tmp_path / name).frame.name == "crystal"
    assert st.check(group, tensor, tmp_path / name)


def test_a_named_frame_is_obeyed_and_plain_numbers_keep_the_crystal_frame(tmp_path):
    (poscar := tmp_path / "POSCAR").write_text((run := trigonal()[1]).poscar())
    source, values = loaded(run.poscar()), dielectric(run)
    (pasted := tmp_path / "pasted").write_text(EPSILON + rows(values, start="(", end=" )"))
    assert st.check(source, "dielectric", pasted) and not st.check(
        source, "dielectric", pasted, frame="crystal"
    )
    assert main(["check", str(poscar), "dielectric", str(pasted), "--frame", "crystal"]) == 1
    np.savez(archive := tmp_path / "a.npz", eps=np.diag([5.0, 5, 6]), energies=np.arange(4))
    for plain in (archive, EPSILON + UNIAXIAL, NINE):
        assert st.check(source, "dielectric", plain)


@pytest.mark.parametrize("name", ["a.json", "a.npz"])
def test_symmetrised_values_are_read_back_in_their_axes(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("POSCAR").write_text((run := trigonal()[1]).poscar())
    Path("run").write_text(programs.castep(run))
    assert main(["check", "POSCAR", "run", "--symmetrised", name]) == 0
    source = st.load("POSCAR")
    assert st.check(source, "piezoelectric-stress", name)
    assert st.check(source, "dielectric", name).given == pytest.approx(dielectric(run), abs=1e-4)
    refusals = {
        "not read back": (source, "born", name),
        "hold no piezoelectric": (source, "piezoelectric", name),
        "give that source": ("321'", "dielectric", name),
        "axes are others": (source, "dielectric", name, None, True, "crystal"),
    }
    for message, arguments in refusals.items():
        with pytest.raises(st.SymtensorError, match=message):
            st.check(*arguments)


def test_symmetrised_components_keep_their_labels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("listed").write_text("zz = 7.0\nxx = 5.0+1j\nyy = 5.0+1j\n")
    assert main(["check", "4mm", "dielectric", "listed", "--symmetrised", "a.json"]) == 0
    assert st.check("4mm", "dielectric", "a.json").given["zz"] == pytest.approx(7)
    stored = json.loads(Path("a.json").read_text()) | {"notes": ["TOTAL ELASTIC MODULI (kBar)"]}
    with pytest.raises(st.SymtensorError, match="hold no elastic"):
        st.check("4mm", "elastic", json.dumps(stored))


def test_the_files_beside_a_kubo_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parts = {"S_xx": 5, "S_yy": 5, "S_zz": 6, "A_xy": 2} | dict.fromkeys(
        ("S_xy", "S_xz", "S_yz", "A_yz", "A_zx"), 0
    )
    for part, value in parts.items():
        Path(f"Fe-kubo_{part}.dat").write_text(f"1.0 {value} 0\n2.0 {value} 0\n")
    for tensor in ("anomalous-hall", "longitudinal-conductivity", "conductivity"):
        assert st.check("4/mm'm'", tensor, "Fe-kubo_A_xy.dat")
    assert not st.check("4/mmm", "anomalous-hall", "Fe-kubo_A_xy.dat")
    assert main(["check", "4/mm'm'", "Fe-kubo_S_xx.dat", "-o", "Fe-kubo_S_yy.dat"]) == 2
    Path("link.json").symlink_to("Fe-kubo_S_yy.dat")
    assert main(["check", "4/mm'm'", "Fe-kubo_S_xx.dat", "--symmetrised", "link.json"]) == 2
    assert Path("Fe-kubo_S_yy.dat").read_text() == "1.0 5 0\n2.0 5 0\n"


def test_a_vasprun_may_start_with_a_blank_line():
    assert st.check(CASES / "GaP.vasp", "\n " + (CASES / "GaP.vasprun.xml").read_text())


def test_a_tiny_tensor_that_fails_names_an_atol():
    text = "Program PWSCF v.7\ntotal   stress  (Ry/bohr**3)\n" + rows(np.diag([3e-7, 0, 0]), "{:13.8f}")
    for asked in ([text], ["stress", text]):
        shown = " ".join(str(st.check("m-3m", *asked)).split())
        assert "The whole tensor is tiny" in shown and "--atol 3e-07" in shown
        assert st.check("m-3m", *asked, atol=3e-7)
    run = trigonal()[1]
    relaxed = programs.castep(run._replace(elastic=0 * run.elastic)).replace("30.000000", " 0.010000")
    assert (
        "is tiny" in st.check(trigonal()[0], "stress", relaxed.replace("0.010000", "0.010300", 1)).hints[-1]
    )


def test_a_typed_born_file_has_no_allowance():
    text = "# epsilon and Z* of atoms 1 2\n" + rows([np.diag([9, 9, 9.0001]).ravel()] * 3, "{:8.4f}")
    assert not st.check("m-3m", "dielectric", text, rtol=1e-7)
