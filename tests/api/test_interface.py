"""The public interface is typed, explains itself, and gives results that compare by value."""

import ast
import inspect
import pickle
import re
import subprocess
import sys
import typing

import numpy as np
import pytest

import symtensor as st
from tests.builders import poscar, structure
from tests.test_public_surface import returned_objects


def public_callables():
    for module in (st, st.stf):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                yield pytest.param(value, id=name)
            elif inspect.isclass(value):
                for member, method in inspect.getmembers(value, inspect.isfunction):
                    if not member.startswith("_"):
                        yield pytest.param(method, id=f"{name}.{member}")


def holds_any(hint):
    return hint is typing.Any or any(map(holds_any, typing.get_args(hint)))


@pytest.mark.parametrize("function", [*public_callables()])
def test_each_argument_has_a_type_and_an_explanation(function):
    hints, text = typing.get_type_hints(function), inspect.getdoc(function).split(">>>")[0]
    for name in inspect.signature(function).parameters.keys() - {"self"}:
        assert not holds_any(hints[name]), name
        assert re.search(rf"^(\w+, )*\**{name}(, \w+)*:|`{name}`", text, re.M), name


def test_what_a_function_returns_is_exported():
    functions = [value for name in st.__all__ if inspect.isfunction(value := getattr(st, name))]
    returned = {typing.get_type_hints(function)["return"] for function in functions}
    own = [each for each in returned if each.__module__.startswith("symtensor")]
    assert len(own) >= 16 and all(getattr(st, each.__name__) is each for each in own)


def test_type_checkers_see_every_public_name():
    nodes = ast.walk(ast.parse(inspect.getsource(st)))
    imported = {node.asname for node in nodes if isinstance(node, ast.alias)} - {None}
    assert imported == set(st.__all__) - {"__version__"}


def test_results_are_equal_and_hashable_by_value():
    apart = (st.Crystal, st.Figure, st.Summary)
    first, second = ([each for each in returned_objects() if not isinstance(each, apart)] for _ in range(2))
    assert first == second and [*map(hash, first)] == [*map(hash, second)]
    assert len({*first, *second}) == len(first) > 15


@pytest.mark.parametrize("other", [{"soc": False}, {"site": "Mn1"}, {"frame": "x=[110],z=[001]"}])
def test_another_question_gives_an_unequal_result(other):
    assert st.allowed_tensor("MnF2", "M3") != st.allowed_tensor("MnF2", "M3", **other)


def test_a_crystal_shows_its_sites_and_its_cell():
    crystal = pickle.loads(pickle.dumps(st.load("MnTe")))
    manganese, tellurium = crystal.sites
    assert (manganese.element, manganese.moment, tellurium.label) == ("Mn", (4.6, 4.6, 0), "Te1")
    assert tellurium.position == pytest.approx((1 / 3, 2 / 3, 1 / 4))
    assert (crystal.cell.lengths, crystal.cell.angles) == ((4.15, 4.15, 6.71), (90, 90, 120))
    assert np.allclose(crystal.cell.vectors[1], (-4.15 / 2, 4.15 * 0.75**0.5, 0))
    assert st.allowed_tensor(crystal, "M3", tellurium) == st.allowed_tensor(crystal, "M3", "Te1")
    assert st.load(crystal) is crystal


def test_sites_without_a_direction_and_a_group_without_sites():
    atoms = [("Fe", (0, 0, 0)), ("Co", (0.5, 0.5, 0.5))]
    assert [site.moment for site in st.load(poscar(3 * np.eye(3), atoms, "2 -1")).sites] == [2, -1]
    assert st.load(structure(3 * np.eye(3), [("Fe", (0, 0, 0), (0, 0, 0))])).sites[0].moment == (0, 0, 0)
    assert (st.load("136.499").sites, st.load("136.499").cell) == ((), None)


def test_importing_the_package_loads_no_library():
    program = "import sys, symtensor; sys.exit(bool({'numpy', 'sympy', 'typing'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-S", "-c", program], cwd=st.__path__[0] + "/..").returncode == 0


def test_a_result_can_be_pickled_after_everything_was_read():
    results = (
        st.check("4mm", "dielectric", np.diag([5.0, 5.2, 7.0])),
        st.check("MnF2", "exchange", np.arange(9.0).reshape(3, 3), bond="2"),
        st.allowed_tensor("MnF2", "M3"),
        st.allowed_multipoles("MnF2", "M3"),
        st.crystal_field("m-3m", j=2),
        st.responses("4mm"),
    )
    for result in results:
        text = str(result)
        for name in dir(result):
            getattr(result, name, None)
        copied = pickle.loads(pickle.dumps(result))
        assert copied == result and str(copied) == text


@pytest.mark.parametrize(
    ("source", "frame", "option"),
    [("MnF2", "phi about z", "--transform"), ("PbZrO3", "x=[110],z=[001]", "--numeric")],
)
def test_a_refused_frame_recommends_only_what_the_command_has(source, frame, option):
    with pytest.raises(st.SymtensorError, match=option):
        st.allowed_tensor(source, "V", frame=frame)
    with pytest.raises(st.SymtensorError, match="frame") as caught:
        st.spin_hamiltonian(source, frame=frame)
    assert option not in str(caught.value)
