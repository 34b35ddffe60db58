"""The table in each format, the graph, and refusals."""

import csv
import io
import json
import time

import pytest
import sympy

import symtensor as st
from symtensor.app.cli import main
from symtensor.models.subgroups import phases, search
from tests.latex_support import compile_latex, needs_latex


@pytest.fixture(scope="module")
def found():
    return st.subgroups("MnTe", "mGM5+", site="Mn1", tensor="anomalous-hall")


def test_the_printed_rows(found):
    printed = " ".join(str(found).split())
    for row in (
        "2 (0, a) Cm'c'm (63.462) 6 6 x 1 yes",
        "1 Cmcm (63.457) forbidden 2 Cm'c'm (63.462) Independent: sigma_xy",
        "2 Cm'c'm (63.462) a, a+2b, c; (0, 0, 0) GM1+, GM5+, mGM2+",
        "2 Cm'c'm (63.462) 4a at (0, 0, 0): (0, m_y, m_z)",
    ):
        assert row in printed
    assert found.to_markdown().count("| yes |") == 2
    assert [row["Index"] for row in csv.DictReader(io.StringIO(found.to_csv()))] == ["6", "6", "12"]


def test_json_is_stored_and_is_no_claim(found, tmp_path):
    (path := tmp_path / "rows.json").write_text(json.dumps(found.to_dict()))
    assert st.read_result(path) == found.to_dict()
    for row, data in zip(found, st.read_result(path)["subgroups"]):
        assert row.direction == tuple(map(sympy.sympify, data["direction"]))
    with pytest.raises(st.SymtensorError, match="cannot be checked"):
        st.check("MnTe", "anomalous-hall", path)


def test_a_long_period_gets_the_domain_with_whole_numbers():
    rows = st.subgroups("sg:221", "DT5@0,1/5,0", single_k=True, maximal=True).to_dict()["subgroups"]
    assert {entry for row in rows for entry in row["direction"]} == {"0", "a", "-a"}


@pytest.mark.slow
@needs_latex
@pytest.mark.parametrize("bare", [False, True])
def test_latex_fits_the_page(bare, tmp_path):
    for each in (
        st.subgroups("MnTe", at="K", site="Mn1", tensor=["anomalous-hall", "piezomagnetic"]),
        st.subgroups("sg:225", "mL3+"),
        st.subgroups("sg:123", to="R3"),
    ):
        compile_latex(each.to_latex(bare=bare), tmp_path)


def test_each_table_is_a_part_for_a_paper(found):
    assert "Other parts: tensors, cells, sites" in found.to_latex(bare=True)
    assert r"\sigma_{xy}" in found.to_latex(part="tensors") and "Domains &" not in found.to_latex(
        part="sites"
    )


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("sg:123 M9+", "give one of M1+, M2+"),
        ("sg:123 Q1", "its points are GM"),
        ("sg:123 M4", "needs its sign"),
        ("sg:123 DT1", "is a line"),
        ("sg:123 M1+ --at X", "not in the star"),
        ("sg:123 M1+ --to mmm", "must be a space group"),
        ("sg:123 M1+ --write folder", "needs atoms"),
        ("4/mmm A1g", "is a point group"),
        ("MnF2 --magnetic-field z", "leave out the magnetic field"),
        ("MnF2 --graph same.html -o same.html", "a file each"),
        ("sg:123 " + "M1+ " * 7, "the limit is 6"),
        ("sg:123 --at 0.137,0,0", "1,000 cells"),
        ("sg:221 --at 1/37,0,0", "--single-k"),
        ("sg:47 --at 1/11,1/13,1/2", "286 cells"),
        ("sg:221 --at 1/7,1/5,1/3", "48 partners"),
    ],
)
def test_refusals_come_at_once(arguments, said, capsys):
    start = time.process_time()
    assert main(["subgroups", *arguments.split()]) == 2
    assert said in capsys.readouterr().err and time.process_time() - start < 3


def test_a_search_stops_at_its_limits(monkeypatch):
    monkeypatch.setattr(search, "_MOST_SITE_WORK", 10)
    with pytest.raises(st.SymtensorError, match="too many atoms"):
        st.subgroups("sg:123", "mM5+", site="x,y,z")
    monkeypatch.setattr(search, "MOST_WORK", 10**6)
    with pytest.raises(st.SymtensorError, match="too many subgroups for one table"):
        st.subgroups("sg:123", at="M")
    monkeypatch.setattr(phases, "MOST_WORK", 10**6)
    with pytest.raises(st.SymtensorError, match="more than 3 classes"):
        st.subgroups("sg:123", "X1+ M5+ GM5-")


@pytest.mark.slow
def test_the_graph_in_each_format(found, tmp_path):
    pytest.importorskip("matplotlib"), pytest.importorskip("plotly")
    for suffix, mark in (("pdf", b"%PDF"), ("png", b"PNG"), ("svg", b"2: 63.462"), ("html", b"2: 63.462")):
        found.save_graph(path := tmp_path / f"graph.{suffix}")
        assert mark in path.read_bytes()
    with pytest.raises(st.SymtensorError, match="too many to draw"):
        st.subgroups("sg:194", at="1/3,0,0").save_graph(tmp_path / "large.png")


def test_each_line_of_the_graph_leads_down_to_its_subgroup_and_passes_no_box():
    from symtensor.figures.subgroup_graph import GraphNode, SubgroupGraph

    rows = st.subgroups("sg:225", "mL3+")._rows
    nodes = [GraphNode(["parent"], 1)]
    nodes += [GraphNode([row.group_line()], row.subgroup.index, above=row.supergroups or [0]) for row in rows]
    graph = SubgroupGraph("", [], nodes)
    ends = {(upper[0], lower[0]) for upper, lower in graph._links if lower in graph._boxes}
    assert ends == {(top, n) for n, node in enumerate(nodes) for top in node.above}
    assert all(lower[1] == upper[1] + 1 for upper, lower in graph._links)
    for box in graph._boxes:
        gaps = [abs(graph._across[box] - graph._across[x]) for x in graph._levels[box[1]] if x != box]
        assert all(gap > graph._box_size[0] / 2 for gap in gaps)
