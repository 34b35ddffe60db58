"""What the server refuses, through Flask's test client and the callbacks themselves."""

import ast
import base64
import gzip
import re
import socket
from pathlib import Path

import pytest

import symtensor as st
from symtensor.app.cli import build_parser, main
from tests.crystals.readers.vasp_runs import outcar
from tests.crystals.samples import MCIF, POSCAR

pytest.importorskip("dash")

from symtensor.app.web import moments, panels, server, sources
from symtensor.app.web.panel_callbacks import show_panel
from symtensor.app.web.questions import DEFAULTS, read_query
from symtensor.app.web.view_callbacks import draw, set_scene

USUAL = {"site": "Mn1", "tensor": "M", "rank": "3", "soc": "on", "frame": "crystal", "order": "4"}


@pytest.fixture(scope="module")
def client():
    return server.create_app(["workstation"]).server.test_client()


def panel(name="tensor", source="MnF2", token="", **changes):
    return show_panel(name, [source, token], *{**USUAL, **changes}.values())


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:8050", "127.0.0.1", "[::1]:80", "WORKSTATION:1")),
        *((host, 403) for host in ("other.test", "localhost.other.test", "other.test@localhost")),
    ],
)
def test_only_known_hosts_get_an_answer(client, host, status):
    for path in ("/", "/_dash-layout", "/assets/page.js"):
        with client.get(path, headers={"Host": host}) as response:
            assert response.status_code == status


def test_other_sites_large_requests_and_paths_are_refused(client):
    update = "/_dash-update-component"
    assert client.post(update, json={}, headers={"Origin": "http://other.test"}).status_code == 403
    assert client.post(update, json={"x": "x" * 5 * 2**20}).status_code == 413
    assert b"create_app" not in client.get("/assets/../server.py").data
    assert "default-src 'self'" in client.get("/").headers["Content-Security-Policy"]


def test_the_default_is_loopback_and_a_busy_port_is_a_plain_refusal(capsys):
    assert build_parser().parse_args(["serve"]).host == "127.0.0.1"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "choose another --port" in capsys.readouterr().err


def test_a_source_is_never_taken_for_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("secret.mcif", "secret"):
        Path(name).write_text(MCIF)
        assert st.load(name).bns == "136.499"
        for text in (name, str(tmp_path / name)):
            assert panel(source=text)[0].className == panel(token=text)[0].className == "problem"


def test_an_upload_has_a_limit_on_the_server_too():
    content = "data:text/plain;base64," + base64.b64encode(b"#" * (sources.MAX_UPLOAD_BYTES + 1)).decode()
    with pytest.raises(st.SymtensorError, match="limit of 2 MB"):
        sources.decoded({"name": "huge.cif", "content": content})


def test_a_packed_outcar_can_be_uploaded_up_to_a_limit():
    def sent(text):
        content = base64.b64encode(gzip.compress(text.encode(), 1)).decode()
        return sources.decoded({"name": "OUTCAR.gz", "content": f"data:application/gzip;base64,{content}"})

    assert st.classify(sources.load_upload(sent(outcar()))).kind == "altermagnet"
    with pytest.raises(st.SymtensorError, match="limit of 32 MB"):
        sent(outcar() + " " * 2**25)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rank": "7"}, "limit of 6"),
        ({"order": "20"}, "limit of 8"),
        ({"tensor": "V20"}, "named property"),
        ({"frame": "x=[110],z=[001]"}, "crystal, standard"),
        ({"site": "Zz"}, "Unknown site"),
        ({"name": "ordering", "site": "system"}, "orbit of a site"),
        ({"name": "nothing"}, "takes the panel"),
    ],
)
def test_a_question_beyond_the_limits_gets_a_message(changes, message):
    shown, latex, hidden = panel(**changes)
    assert message in shown.children and not latex and hidden


def test_every_panel_and_view_answers_for_every_kind_of_source():
    answered = 0
    for source, site, soc in [("Cr2O3", "O1", "off"), ("194.268", "6h", "on"), ("4'/mm'm", "system", "on")]:
        for name in panels.PANELS:
            answered += bool(panel(name, source, site=site, soc=soc)[1])
        for view in ("lobes", "field", "sphere", "plane", "structure"):
            asked = {**USUAL, "site": site, "soc": soc}.values()
            shaping = (view, "all", "1", "kz=0.5", 1, "polyhedra" if source == "Cr2O3" else "none", "z")
            scene = set_scene([source, ""], *asked, *shaping, "auto", None, None)[0]
            answered += bool(draw(None, "auto", 0.2, ["ac", 0], scene)[0]["data"])
    # A point group has no orbit, cell or bonds, a bare group has no Néel vector, and irreps need SOC.
    assert answered == 3 * 14 - 6


def test_a_damaged_address_falls_back_or_is_kept_for_its_message():
    assert read_query("?amplitudes=[[[&rank=99&other=1") == {
        **DEFAULTS,
        "site": "Mn1",
        "rank": "99",
        "amplitudes": None,
    }


def test_moments_can_be_typed_for_a_poscar_with_a_propagation_vector():
    upload = sources.Upload("POSCAR", POSCAR.encode())
    typed = ["", "", "4.6", None, "", "-4.6", *[""] * 12]
    assert sources.load_upload(moments.with_typed(upload, typed, "")).bns == "136.499"
    assert (
        len(st.plot(sources.load_upload(moments.with_typed(upload, typed, "0,0,1/2"))).data["positions"])
        == 12
    )


def test_the_page_uses_only_the_public_api_and_the_writers():
    files = list(Path(server.__file__).parent.glob("*.py"))
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    internal = {m for m in modules if m.startswith("symtensor") and not re.search(r"\.(app|writing)\b", m)}
    wording = {"symtensor.errors", "symtensor.results.overviews.info", "symtensor.tensors.kinds"}
    assert internal == {"symtensor.results.result", *wording}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = {node.attr for node in attributes if getattr(node.value, "id", "") == "st"}
    assert "plot" in used and used <= set(st.__all__) - {"load"}
    assert {node.attr for node in attributes if node.attr.startswith("_")} <= {"_replace"}
