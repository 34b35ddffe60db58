"""A type name has one meaning, and the code says a condition and a rotation in plain words."""

import ast
import re
from collections import Counter

import pytest

from tests.test_imports import SOURCES

NODES = [(module, node) for module, tree in SOURCES.items() for node in ast.walk(tree)]


def type_names(tree):
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign) and not ast.unparse(node.value).startswith("TypeVar"):
            yield from (each.id for each in node.targets if re.match(r"[A-Z][a-z]", getattr(each, "id", "")))


def multiplies_by_a_boolean(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_flag = re.fullmatch(r"(bool|all|any)\(.*\)|not .*|([\w.]*\.)?_?(is|has)_\w+", ast.unparse(node.right))
    return isinstance(node.right, ast.Compare) or bool(is_flag)


def test_no_two_types_share_a_name():
    names = Counter(name for tree in SOURCES.values() for name in type_names(tree))
    assert len(names) > 400
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("text", ["[unit] * is_imaginary", "'s' * (n > 1)", "(note,) * bool(others)"])
def test_a_product_with_a_boolean_is_recognised(text):
    assert multiplies_by_a_boolean(ast.parse(text, mode="eval").body)


def test_nothing_is_multiplied_by_a_boolean():
    assert [(module, node.lineno) for module, node in NODES if multiplies_by_a_boolean(node)] == []


def test_no_name_calls_a_rotation_or_a_phase_a_turn():
    names = {getattr(node, field, None) or "" for _, node in NODES for field in ("id", "attr", "arg", "name")}
    assert {name for name in names if re.search(r"(^|_)turn", name, re.IGNORECASE)} == set()
