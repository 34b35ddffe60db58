"""Programs rely on these names, arguments and options for good.

To pin an addition, run `python -m tests.test_public_surface`. The diff must only add.
"""

import inspect
import json
import tempfile
from pathlib import Path

import pytest

import symtensor as st
from symtensor.app.cli import build_parser

PINNED = Path(__file__).with_name("public_surface.json")


def signature(function):
    found = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in found.parameters.values()]
    return str(found.replace(parameters=bare, return_annotation=found.empty))


def members(thing):
    names = [name for name in dir(thing) if not name.startswith("_") and not hasattr(tuple, name)]
    return [
        name + (signature(member) if inspect.ismethod(member := getattr(thing, name)) else "")
        for name in names
    ]


def returned_objects():
    tensor, multipoles = st.allowed_tensor("MnF2", "M3"), st.allowed_multipoles("MnF2", "M3")
    order, parameters = st.orbit_order("MnF2", "M1", "Mn1"), st.order_parameters("MnF2")
    table, domains = st.table("V", groups=["mm2"]), st.domains("Cr2O3", "M2")
    landau, directions, switches = st.landau("MnF2"), st.directions("MnF2"), st.switch_on("MnF2", "M1")
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "a.mcif").write_text(st.to_mcif("MnF2"))
        summary = st.screen(name, Path(name) / "rows.csv", workers=1, progress=False)
    return [
        *(st.load("MnF2"), st.info("MnF2"), st.report("MnF2"), st.properties(), st.classify("MnF2")),
        *(tensor, tensor.frame, tensor.verify(), multipoles, multipoles["M_xyz"], order, order.sites[0]),
        *(st.spin_hamiltonian("MnF2"), parameters, parameters.multiplets[0], st.check("1", "V", [1.0, 0, 0])),
        *(table, table.rows[0], st.find("V", groups=["mm2"]), domains, domains.states[0], summary),
        *(tensor.transform("z=[110]"), st.allowed_tensor("3m", "shg").pattern(), st.plot("MnF2")),
        st.responses("MnF2"),
        *(st.irreps("3m"), st.irreps("3m")["E"], st.irreps("3m").directions[0]),
        st.modes("MnF2"),
        *(st.invariants("MnF2"), st.invariants("MnF2").terms[0]),
        *(st.subgroups("MnF2"), st.subgroups("MnF2")[0]),
        *(st.bonds("MnF2", 4), st.bonds("MnF2", 4)["2"], st.bonds("MnF2", 4)["2"].equivalent[1]),
        *(st.crystal_field("MnF2", "Mn1"), st.crystal_field("MnF2", "Mn1").equivalent[1]),
        st.landau("MnF2", order=0, on_site="Mn1").sublattices[0],
        *(landau, landau.terms[0], directions, directions.rows[0], switches, switches.ways[0]),
        *(st.band_hamiltonian("3m1'", "E1/2"), st.band_hamiltonian("3m1'", "E1/2").generators[0]),
        st.check("3m1'", "kp", "a sz", bands="E1/2"),
    ]


def functions():
    names = {
        **{n: getattr(st, n) for n in st.__all__},
        **{f"stf.{n}": getattr(st.stf, n) for n in st.stf.__all__},
    }
    return sorted(
        name + (signature(value) if inspect.isfunction(value) else "") for name, value in names.items()
    )


def commands():
    (subparsers,) = build_parser()._subparsers._group_actions
    return {
        name: " ".join("|".join(action.option_strings) or action.dest.upper() for action in parser._actions)
        for name, parser in subparsers.choices.items()
    }


def objects():
    return {type(thing).__name__: members(thing) for thing in returned_objects()}


@pytest.mark.parametrize("part", [functions, commands, objects])
def test_the_public_surface_is_the_pinned_one(part):
    assert part() == json.loads(PINNED.read_text())[part.__name__]


if __name__ == "__main__":
    PINNED.write_text(
        json.dumps({part.__name__: part() for part in (functions, commands, objects)}, indent=1) + "\n"
    )
