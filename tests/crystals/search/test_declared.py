"""What a CIF declares bounds the groups that are found from its atoms."""

import random
import re

import pytest

import symtensor as st
from tests.shared_data import MAGNDATA, ROOT, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::symtensor.SymtensorWarning")

COBALT = (ROOT / "tests/cases/programs/CoF2.mcif").read_text()
PARENT = '_parent_space_group.name_H-M_alt "P 42/m n m"\n'
FLUORINE = "Co1 Co 0 0 0\nF1 F 0.305 0.305 0\n"
ALONE = "hold for the listed atoms alone"


def loaded(text, **options):
    return st.load_bytes(text.encode(), "x.mcif", **options)


def notes(crystal):
    return " ".join(st.classify(crystal).to_dict()["notes"])


def answers(crystal):
    order, bonds = st.classify(crystal).to_dict(), st.bonds(crystal, 5, site="Co1").to_dict()
    return (
        order["description"],
        order["spin_point_group"],
        st.spin_hamiltonian(crystal, 2, soc=False).to_dict()["terms"],
        [(each["length"], each["symmetric"], each["antisymmetric"]) for each in bonds["bonds"]],
        re.search("Irreps:.*", str(st.info(crystal)))[0],
        st.load(crystal, parent=True).bns,
    )


@pytest.mark.parametrize(
    "parent",
    [
        PARENT,
        "_parent_space_group.IT_number 136\n",
        PARENT + "_parent_space_group.child_transform_Pp_abc 'a,b,c;0,0,0'\n",
        PARENT + "_parent_space_group.child_transform_Pp_abc 'a,b,c;1/4,0,0'\n",  # wrong, so the name decides
        "",
    ],
)
def test_the_metal_atoms_of_a_rutile_give_the_answers_of_the_whole_crystal(parent):
    crystal = loaded(COBALT.replace(PARENT, parent))
    assert answers(crystal) == answers(loaded(COBALT.replace("Co1 Co 0 0 0\n", FLUORINE)))
    assert st.classify(crystal).to_dict()["wave"] == "d"
    assert "alone have the space group I4/mmm" in notes(crystal)
    assert (ALONE in notes(crystal)) == bool(crystal.warnings) == (not parent)


@pytest.mark.parametrize(
    "options",
    [
        {"axis": "1,0,0"},
        {"supercell": "1,1,0; -1,1,0; 0,0,2"},
        {"moments": ["Co1=0,0,1", "Co1@1/2,1/2,1/2=0,0,-1"]},
        {"strain": "zz"},
    ],
)
def test_the_bound_holds_with_other_moments_and_cells(options):
    crystal = loaded(COBALT, **options)
    assert st.classify(crystal).to_dict()["wave"] == "d"
    assert st.load(crystal, parent=True).bns == "136.496"


def test_the_bound_survives_writing_and_turning_and_yields_to_find_symmetry():
    crystal = loaded(COBALT)
    again = loaded(st.to_mcif(crystal))
    assert answers(again) == answers(crystal) and ALONE not in notes(again)
    assert ALONE in notes(loaded(st.to_mcif(loaded(COBALT.replace(PARENT, "")))))
    assert st.load(crystal, axis="1,0,0").bns == "58.398"
    assert loaded(COBALT, find_symmetry=True).bns == "128.410"


def test_a_parent_that_is_too_high_does_not_add_what_the_declared_group_lacks():
    text = COBALT.replace('P 42/m n m"\n', 'I 4/m m m"\n_parent_space_group.child_transform_Pp_abc a,b,c\n')
    crystal = loaded(text)
    assert st.load(crystal, parent=True).bns == "139.532"
    assert st.classify(crystal).to_dict()["wave"] == "d" and "spin group was lowered" in notes(crystal)


def declared_as(text, *operations):
    cell = text[text.index("_cell_length_a") : text.index("loop_")]
    return (
        f"data_x\n{cell}loop_\n_space_group_symop_magn_operation.xyz\n"
        + "".join(f"{operation},+1\n" for operation in operations)
        + "loop_\n_atom_site_label\n_atom_site_fract_x\n_atom_site_fract_y\n_atom_site_fract_z\n"
        + "Co1 0 0 0\nCo2 .5 .5 .5\nLIGANDS"
        + "loop_\n_atom_site_moment.label\n"
        + "".join(f"_atom_site_moment.crystalaxis_{axis}\n" for axis in "xyz")
        + "Co1 0 0 3\nCo2 0 0 -3\n"
    )


def test_a_whole_crystal_in_a_low_declared_group_keeps_the_class_of_its_atoms():
    text = declared_as(COBALT, "x,y,z", "-x,-y,-z").replace("LIGANDS", "F1 .305 .305 0\nF2 .805 .195 .5\n")
    crystal = loaded(text)
    assert crystal.bns == "2.4" and st.load(crystal, parent=True).bns == "136.496"
    assert st.classify(crystal).to_dict()["wave"] == "d" and ALONE in notes(crystal)


def test_magnetic_atoms_alone_in_p1_get_the_caveat():
    assert ALONE in notes(loaded(declared_as(COBALT, "x,y,z").replace("LIGANDS", "")))


@needs_shared
def test_a_parent_that_cannot_be_placed_is_not_said_to_be_absent():
    text = magnetic_elements_only((MAGNDATA / "1.55_Na2MnF5.mcif").read_text())
    crystal = loaded(re.sub("^_parent_space_group.*transform.*", "", text, flags=re.M))
    assert "could not be placed" in " ".join(str(st.info(crystal)).split())


def test_a_parent_that_cannot_be_read_is_named():
    crystal = loaded(COBALT.replace("P 42/m n m", "rutile"))
    assert 'the parent group "rutile" is unknown' in crystal.warnings[0] and ALONE in notes(crystal)


def test_a_plain_cif_is_its_own_parent():
    text = (
        "data_x\n_symmetry_space_group_name_H-M 'P 42/m n m'\n"
        + COBALT[COBALT.index("_cell_length_a") : COBALT.index("loop_")]
        + COBALT[COBALT.index("loop_\n_atom_site_label") : COBALT.rindex("loop_")]
    )
    crystal = loaded(text, moments=["Co1=1", "Co1@1/2,1/2,1/2=-1"])
    assert st.classify(crystal).to_dict()["wave"] == "d"
    assert st.load(loaded(text), parent=True).bns == "136.496"


def magnetic_elements_only(text):
    """The rows of the atoms of every element that has no moment are cut out."""
    head, moments = re.split(r"loop_\s+_atom_site_moment\.label", text)
    rows = re.findall(r"^(\S+) +([A-Z][a-z]?)\S* +[-\d.]+\S* +[-\d.]+\S* +[-\d.]+.*\n", head, re.M)
    labels = {line.split()[0] for line in moments.splitlines() if line.strip()}
    magnetic = {element for label, element in rows if label in labels}
    for label, element in rows:
        if element not in magnetic:
            text = re.sub(rf"^{re.escape(label)} +{element}.*\n", "", text, count=1, flags=re.M)
    return text


@needs_shared
@pytest.mark.parametrize("count", [30, pytest.param(200, marks=pytest.mark.slow)])
def test_magndata_without_its_ligands_keeps_its_spin_groups(count):
    """With the parent's items the answer is the same. Without them it may differ, but never in silence."""
    files, raised = random.Random(22).sample(sorted(MAGNDATA.glob("[012].*.mcif")), count), 0
    for path in files:
        text = path.read_text(encoding="utf-8", errors="replace")
        whole, cut = loaded(text), magnetic_elements_only(text)
        declared = re.search(r"IT_number +(\d+)", text)[1]
        if cut == text or st.load(whole, parent=True).bns.split(".")[0] != declared:
            continue  # No ligands, or they have moved so that the whole crystal is below its declared parent.
        expected = st.classify(whole).to_dict()
        found = st.classify(loaded(cut)).to_dict()
        assert found["spin_point_group"] == expected["spin_point_group"], path.name
        bare = st.classify(loaded(re.sub("^_parent_space_group.*", "", cut, flags=re.M))).to_dict()
        assert bare["degenerate_by"] == expected["degenerate_by"] or found["spin_order"] != "collinear"
        assert bare["spin_point_group"] == expected["spin_point_group"] or ALONE in " ".join(bare["notes"]), (
            path.name
        )
        searched = st.classify(loaded(cut, find_symmetry=True)).to_dict()
        raised += searched["spin_point_group"] != expected["spin_point_group"]
    assert raised >= count // 20


@needs_shared
@pytest.mark.parametrize(
    ("name", "parent"),
    [("0.574_MnFeF5(H2O)2", "Imm2"), ("1.234_Ca2Sr2IrO6", "R-3"), ("1.783_Fe0.99O", "C2/m")],
)
def test_a_pseudo_symmetry_within_the_tolerance_yields_to_the_declared_parent(name, parent):
    assert st.load(MAGNDATA / f"{name}.mcif", parent=True).symbol == f"{parent}1'"


@needs_shared
def test_a_whole_crystal_keeps_an_inversion_that_its_parent_and_its_spins_have():
    """Its declared group lacks PT, though every primary irrep that the file states is odd under inversion."""
    crystal = st.load(MAGNDATA / "2.45_Pb2BaCuFeO5Br.mcif")
    assert not any(st.spin_hamiltonian(crystal, 3, soc=False).dof)
    assert "is lower than the structure's" in crystal.warnings[0]
