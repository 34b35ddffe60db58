"""The page in headless Chromium. The tests share one tab, since loading it takes most of the time."""

import io
import json
import shutil
from urllib.parse import urlsplit

import numpy as np
import pytest

import symtensor as st
from tests.browser import CUT, browser_page, served, settle, wait_for_formulas, wait_for_text
from tests.crystals.readers.vasp_runs import outcar
from tests.crystals.samples import CIF, MCIF, POSCAR
from tests.shared_data import DATA, needs_shared

pytest.importorskip("dash")
pytest.importorskip("playwright")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH"),
]

PLOT = "document.querySelector('#graph .js-plotly-plot')"
HOSTILE = "<img src=x onerror=alert(1)>$x$[a](b) www.example.com"


@pytest.fixture(scope="module")
def tab():
    with served() as address, browser_page(1280, 720) as page:
        faults = []
        own = (address, "data:", "blob:", "file:")
        page.context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.context.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.context.on("weberror", lambda fault: faults.append(str(fault.error)))
        page.goto(address + "?source=BaTiO3&site=Ti&tensor=D&rank=1")
        wait_for_text(page, "#graph", "BaTiO3")
        yield page, faults


@pytest.fixture
def page(tab):
    page, faults = tab
    yield page
    found = list(faults)
    faults.clear()
    assert not found


def choose(page, group, label):
    page.locator(group).get_by_text(label, exact=True).click()


def show_example(page, name, view="Lobes"):
    choose(page, "#view", view)
    page.click(f".example[value={name}]")
    wait_for_text(page, "#graph .gtitle", f"{name} (")
    wait_for_text(page, "#command", name)
    settle(page)


def box(page, name):
    return page.locator(f".amplitude[title='{name}'] input")


def wait_for_amplitude(page, name, value):
    script = "([name, value]) => document.querySelector(`.amplitude[title='${name}'] input`)?.value === value"
    page.wait_for_function(script, arg=[name, value], polling=100)


def glyphs(page, selector):
    """The characters that MathJax drew."""
    codes = page.eval_on_selector_all(f"{selector} use[data-c]", "all => all.map(each => each.dataset.c)")
    return "".join(chr(int(code, 16)) for code in codes)


def upload(page, name, content):
    page.set_input_files("#upload input", {"name": name, "mimeType": "text/plain", "buffer": content})


def enter(page, control, text):
    page.fill(control, text)
    page.press(control, "Enter")


def pick(page, menu, label):
    page.click(menu)
    if menu == "#tensor":
        page.fill(".dash-dropdown-search", label)
    page.locator(".dash-dropdown-content").get_by_text(label, exact=True).click()


def answered(page, command):
    """Until the panel shows the answer to this command."""
    page.wait_for_function(
        "text => document.querySelector('#command')?.textContent === text", arg=command, polling=100
    )
    settle(page)
    assert page.is_visible("#command") and page.evaluate(CUT) == []


def in_sight(page):
    """The replies that stand as answers to the question on the screen."""
    script = """all => all.filter(each => each.checkVisibility({visibilityProperty: true})
        && getComputedStyle(each).opacity === "1").map(each => each.id || "summary")"""
    return page.eval_on_selector_all("#summary > *, #answer, #take-away, #graph", script)


def test_the_six_examples(page):
    choose(page, "#panel", "Ordering")
    examples = [
        ("BaTiO3", "D1 on Ti", 1, "4𝑚𝑚"),
        ("PbZrO3", "D1 on Pb1", 4, "𝑃𝑏𝑎𝑚"),
        ("Cr2O3", "M2 on Cr1", 2, "𝑅3"),
        ("MnTe", "M5 on Mn1", 2, "𝐶𝑚𝑐𝑚"),
        ("Mn3IrSi", "M3 on Mn1", 12, "𝑃213"),
        ("MnF2", "M3 on Mn1", 2, "𝑚𝑛𝑚"),
    ]
    for name, title, groups, symbol in examples:
        show_example(page, name)
        assert title in page.text_content("#graph .gtitle")
        assert page.locator(".atom-card").count() == groups
        assert symbol in glyphs(page, "#summary")  # and not the formula of the example before
        assert not page.locator("[data-mml-node=merror], .problem").count()
    choose(page, "#panel", "Tensor")
    answered(page, "symtensor tensor MnF2 M3 --site Mn1")
    fills = page.eval_on_selector_all(
        ".typeset:not(.facts) [class^=tie-] + g", "all => all.map(each => getComputedStyle(each).fill)"
    )
    assert len(fills) == 11 and len(set(fills)) == 5


def test_linked_sliders_and_a_shared_address(page):
    show_example(page, "Cr2O3")
    box(page, "T_z").fill("0.5")
    wait_for_amplitude(page, "p_y M_x", "-0.5")
    page.locator(".amplitude[title='p_x M_y'] [role=slider]").press("Home")
    wait_for_amplitude(page, "T_z", "-2")
    assert box(page, "p_z M_z").input_value() == "1"
    page.click(".amplitude[title='T_z'] button")
    wait_for_amplitude(page, "p_z M_z", "0")
    choose(page, "#view", "Vector field")
    choose(page, "#dual", "r × μ")
    choose(page, "#panel", "Ordering")
    wait_for_text(page, "#graph", "first dual")
    page.wait_for_url("**panel=ordering**")
    page.goto(page.url)
    wait_for_text(page, "#graph", "first dual")
    assert [box(page, name).input_value() for name in ("T_z", "p_x M_y", "M_s")] == ["1", "1", "0"]
    page.wait_for_selector("#answer td a")
    assert page.locator("#answer td a").all_text_contents()[:3] == ["ferro", "ferro", "antiferro"]


def test_a_click_isolates_an_atom_and_one_outside_restores_the_orbit(page):
    show_example(page, "MnF2")
    page.click("button:text-is('ab')")
    page.wait_for_function(f"Math.abs({PLOT}._fullLayout.scene.camera.eye.x) < 1e-6", polling=100)
    area = page.locator("#graph canvas").bounding_box()
    # The compass on the left pushes the middle of the cell, with atom 2, to the right.
    x, y = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    for step in range(200):
        page.mouse.move(x + 20 + 4 * (step % 12), y + 6)
        page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        if page.locator(".over-atom").count():
            break
    page.mouse.down()
    page.mouse.up()
    wait_for_text(page, "#graph .gtitle", "atom 2 at")
    page.mouse.move(area["x"] + 12, area["y"] + area["height"] - 12)
    page.wait_for_selector(".over-atom", state="detached")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_function(f"!{PLOT}.textContent.includes('atom 2 at')", polling=100)


def test_exports(page):
    show_example(page, "MnF2", "k sphere")
    choose(page, "#panel", "Hamiltonian")
    wait_for_text(page, "#answer", "Spin Hamiltonian")
    choose(page, "#soc", "Off")
    wait_for_text(page, "#answer .facts", "without")
    wait_for_formulas(page)
    choose(page, "#soc", "On")
    answered(page, "symtensor kp MnF2")
    result = st.spin_hamiltonian("MnF2")
    with page.expect_download() as download:
        page.click("#download-json")
    assert json.loads(download.value.path().read_text()) == result.to_dict()
    page.click("#copy-latex")
    wait_for_text(page, "#copy-latex", "Copied")
    assert page.evaluate("navigator.clipboard.readText()") == result.to_latex()
    with page.expect_download() as download:
        page.click("#export-png")
    picture = download.value.path().read_bytes()
    assert picture.startswith(b"\x89PNG") and len(picture) > 100_000


def test_an_upload_whose_labels_stay_text(page):
    choose(page, "#view", "Cell")
    choose(page, "#panel", "Symmetry")
    upload(page, HOSTILE + ".mcif", MCIF.replace("Mn1", "<u>Mn</u>").encode())
    wait_for_text(page, "#graph .gtitle", "www.example.com")
    # A long title is broken at a space.
    assert HOSTILE.replace(" ", "") in page.text_content("#graph .gtitle").replace(" ", "")
    wait_for_text(page, "#answer", "<u>Mn</u>")
    settle(page)
    assert HOSTILE in page.text_content("#summary").replace("\N{WORD JOINER}", "")
    assert not page.locator("#page :is(img, u), #answer a, #summary a, #graph .gtitle a").count()
    assert page.is_hidden("#moments")


def test_typed_moments_are_previewed_and_identified_however_quick_the_click(page):
    choose(page, "#view", "Cell")
    upload(page, "rutile.cif", CIF.encode())
    wait_for_text(page, "#preview", "rutile.cif")
    entries = page.locator("#moment-table input")
    entries.nth(2).fill("much")
    wait_for_text(page, "#preview-message", "much")
    assert entries.nth(2).input_value() == "much"
    entries.nth(2).fill("4.6")
    wait_for_text(page, "#preview .gtitle", "m′m′m")
    assert in_sight(page) == []  # They are for the file without moments.
    entries.nth(5).focus()
    page.evaluate("document.execCommand('insertText', false, '-4.6'), identify.click()")
    wait_for_text(page, "#summary", "altermagnet")
    assert "136.499" in page.text_content("#summary")

    page.reload()
    wait_for_text(page, "#summary", "136.499")
    assert "rutile.cif" in page.text_content("#summary") and entries.nth(5).input_value() == "-4.6"
    entries.nth(5).fill("4.6")
    entries.nth(5).press("Enter")
    wait_for_text(page, "#summary", "136.501")


def test_a_table_of_short_cells_has_room_for_its_bold_header(page):
    choose(page, "#panel", "Subgroups")
    enter(page, "#source", "sg:62")
    enter(page, "#irrep", "mGM4+")
    answered(page, "symtensor subgroups sg:62 --irrep mGM4+")


def test_nothing_outlives_a_new_upload_or_a_failed_one(page):
    choose(page, "#view", "Cell")
    upload(page, "first.cif", CIF.encode())
    wait_for_text(page, "#preview", "first.cif")
    page.locator("#moment-table input").nth(2).fill("4.6")
    page.fill("#propagation", "0,0,1/2")
    enter(page, "#strain", "xy")
    enter(page, "#at", "X")
    upload(page, "POSCAR", POSCAR.encode())
    wait_for_text(page, "#preview", "POSCAR")
    boxes = "#moment-form input, #strain, #at"
    assert page.eval_on_selector_all(boxes, "all => all.map(each => each.value)") == [""] * 21
    for name, content, message in [("bad.cif", b"data_x", "no atoms"), ("huge.cif", b"#" * 2**22, "of 2 MB")]:
        upload(page, name, content)
        wait_for_text(page, "#summary .problem", message)
        enter(page, "#strain", "xy")  # This once brought the last good source back.
        page.wait_for_url("**strain=xy**")
        settle(page)
        assert message in page.text_content("#summary .problem")
        assert in_sight(page) == ["summary"] and page.is_hidden("#moments")
    page.goto(page.url.partition("?")[0] + "?source=gone.cif&file=0123&view=structure")
    wait_for_text(page, "#summary .problem", '"gone.cif": upload it again')


@pytest.mark.parametrize(
    ("choice", "source"),
    [
        ("document.querySelector('.example[value=MnTe]').click()", "MnTe"),
        ("upload.dispatchEvent(new DragEvent('drop', {dataTransfer: files}))", "dropped.cif"),
    ],
)
def test_a_value_that_is_on_its_way_does_not_reach_the_next_crystal(page, choice, source):
    show_example(page, "MnF2", "Cell")
    page.fill("#strain", "xy")
    files = "const files = new DataTransfer(); files.items.add(new File([text], 'dropped.cif'))"
    page.evaluate(f"text => {{ {files}; strain.blur(); {choice} }}", CIF)
    wait_for_text(page, "#summary", source)
    settle(page)
    assert page.input_value("#strain") == "" and "strain" not in page.url
    enter(page, "#strain", "xy")
    page.wait_for_url("**strain=xy**")


def test_a_value_that_is_entered_after_the_next_crystal_was_chosen_is_used(page):
    show_example(page, "MnF2", "Cell")
    page.fill("#strain", "xy")
    page.evaluate("document.querySelector('.example[value=MnTe]').click()")  # The box keeps the focus.
    wait_for_text(page, "#summary", "MnTe")
    page.press("#strain", "Enter")
    page.wait_for_url("**strain=xy**")


def test_bad_input_shows_its_message_and_is_kept(page):
    choose(page, "#view", "Cell")
    enter(page, "#source", "136.9999")
    wait_for_text(page, "#summary .problem", "136.9999")
    assert page.input_value("#source") == "136.9999"
    page.fill("#source", "mm2")
    # Leaving the box and choosing a panel can reach Dash as one event.
    page.evaluate("source.blur(), document.querySelector('#panel [value=subgroups]').click()")
    wait_for_text(page, "#answer .problem", ": mm2 is a point group")
    assert 'the panel "Irreps"' in page.text_content("#answer .problem")


def test_a_property_is_that_of_the_crystal_and_back_returns_to_the_last_question(page):
    choose(page, "#panel", "Tensor")
    show_example(page, "MnF2", "Cell")
    pick(page, "#tensor", "anomalous-hall")
    answered(page, "symtensor tensor MnF2 anomalous-hall")
    assert "whole crystal" in page.text_content("#scope") and not page.locator("[class^=tie-]").count()
    page.fill("#rotate", "90 about a")
    assert in_sight(page) == []  # until Enter
    page.press("#rotate", "Enter")
    answered(page, "symtensor tensor MnF2 anomalous-hall --rotate '90 about a'")
    assert "58.398" in page.text_content("#summary") and page.locator("[class^=tie-]").count()
    page.evaluate("history.go(-2)")
    answered(page, "symtensor tensor MnF2 M3 --site Mn1")
    assert page.input_value("#rotate") == "" and "Mn1" in page.text_content("#site")


def test_a_stopped_or_slow_server_leaves_no_old_answer(page):
    other = page.context.browser.new_page()
    with served() as address:
        other.goto(address + "?source=32&view=structure")
        answered(other, "symtensor tensor 32 M3")
        held = []
        other.route("**/_dash-update-component*", lambda route: held.append(route))
        pick(other, "#rank", "2")
        other.wait_for_selector("#command", state="hidden")
        assert in_sight(other) == ["summary"]
        for route in held:
            route.continue_()
        other.unroute("**/_dash-update-component*")
        answered(other, "symtensor tensor 32 M2")
    choose(other, "#panel", "Multipoles")
    other.wait_for_selector("#failure")
    assert "does not answer" in other.text_content("#failure") and in_sight(other) == []
    with served(urlsplit(address).port):
        pick(other, "#rank", "1")
        answered(other, "symtensor multipoles 32 M1")
        assert other.is_hidden("#failure")
    other.close()


def test_atoms_keep_their_colours_after_the_k_sphere(page):
    from PIL import Image

    def reddish():
        """Mn is lilac, F grey and a moment amber, but the colour scale ends in dark red."""
        page.wait_for_function(f"!{PLOT}.textContent.includes('M3') && {PLOT}.data.length === 5", polling=100)
        picture = Image.open(io.BytesIO(page.locator("#graph").screenshot())).convert("RGB")
        red, green, blue = np.asarray(picture, int).T
        return ((red > 2 * green) & (blue > 0.7 * green) & (red > 90)).sum(), (blue > green + 35).sum()

    show_example(page, "MnF2", "k sphere")
    page.wait_for_function(f"{PLOT}.data.some(each => each.intensity && each.meta !== 'orbit')", polling=100)
    choose(page, "#view", "Cell")
    settle(page)
    red, lilac = reddish()
    assert red < 50 and lilac > 2000


def test_responses_mark_a_strain_and_obey_the_soc_switch(page):
    show_example(page, "MnF2", "Cell")
    choose(page, "#panel", "Responses")
    enter(page, "#strain", "xy")
    answered(page, "symtensor responses MnF2 --strain xy")
    result = st.responses(st.load("MnF2", strain="xy"))
    marked = page.eval_on_selector_all(".chip.switched-on", "all => all.map(each => each.value)")
    assert "anomalous-hall" in marked and "piezomagnetic" not in marked
    assert page.locator(".chip").count() == len(result.dof)
    page.click("#copy-latex")
    wait_for_text(page, "#copy-latex", "Copied")
    assert page.evaluate("navigator.clipboard.readText()") == result.to_latex()
    upload(page, "OUTCAR", outcar().encode())
    wait_for_text(page, "#answer .problem", 'the setting "Néel axis"')
    choose(page, "#soc", "Off")
    answered(page, "symtensor responses OUTCAR --no-soc")
    enter(page, "#source", "litvin:195")
    answered(page, "symtensor responses litvin:195 --no-soc")
    page.click(".chip[value=spin-splitter]")
    answered(page, "symtensor tensor litvin:195 spin-splitter --no-soc")
    choose(page, "#soc", "On")


def test_the_order_the_irreps_and_the_subgroups_of_a_bare_group(page):
    choose(page, "#view", "Cell")
    choose(page, "#panel", "Néel vector")
    choose(page, "#landau", "Energy")
    enter(page, "#source", "sg:136")
    wait_for_text(page, "#answer .problem", 'the setting "Irrep" = B2g')
    enter(page, "#irrep", "B2g")
    answered(page, "symtensor landau sg:136 --irrep B2g")
    enter(page, "#irrep", "")
    choose(page, "#panel", "Irreps")
    enter(page, "#at", "M")
    answered(page, "symtensor irreps sg:136 --at M")
    assert page.locator("#answer table").first.locator("tbody tr").count() == len(
        st.irreps("sg:136", at="M").irreps
    )
    choose(page, "#panel", "Subgroups")
    enter(page, "#irrep", "M5+")
    answered(page, "symtensor subgroups sg:136 --irrep M5+ --at M")
    assert all(row.bns in page.text_content("#answer") for row in st.subgroups("sg:136", "M5+"))


def test_the_picture_and_its_sliders_are_in_sight_and_no_formula_is_cut(page):
    choose(page, "#panel", "Tensor")
    show_example(page, "MnF2")
    page.evaluate("scrollTo(0, 0)")
    script = "all => all.map(each => each.getBoundingClientRect().bottom)"
    bottoms = page.eval_on_selector_all("#graph, .amplitude, #reset", script)
    assert len(bottoms) == 14 and max(bottoms) <= 720
    assert page.eval_on_selector("#sliders", "each => each.scrollHeight <= each.clientHeight")
    show_example(page, "MnTe", "Cell")
    choose(page, "#panel", "Multipoles")
    answered(page, "symtensor multipoles MnTe M5 --site Mn1")
    choose(page, "#panel", "Symmetry")


def test_a_phone_has_no_wider_page_than_its_screen(page):
    def fits():
        return page.evaluate("document.documentElement.scrollWidth") <= 360

    choose(page, "#panel", "Tensor")
    show_example(page, "MnF2")
    page.set_viewport_size({"width": 360, "height": 700})
    try:
        page.wait_for_function(f"({CUT})().length === 0", polling=100)
        assert fits()
        choose(page, "#view", "Cell")
        for title, command in [("Multipoles", "multipoles MnF2 M3 --site Mn1"), ("Irreps", "irreps MnF2")]:
            choose(page, "#panel", title)
            answered(page, f"symtensor {command}")
            assert fits()
        upload(page, "rutile.cif", CIF.encode())
        wait_for_text(page, "#preview", "rutile.cif")
        assert fits()
    finally:
        page.set_viewport_size({"width": 1280, "height": 720})


@needs_shared
def test_the_long_tensors_of_mn3sn_neither_shrink_away_nor_scroll(page):
    choose(page, "#panel", "Ordering")
    show_example(page, "MnF2", "Cell")
    upload(page, "Mn3Sn.mcif", (DATA / "magndata" / "0.199_Mn3Sn.mcif").read_bytes())
    wait_for_text(page, "#command", "Mn3Sn")
    settle(page)
    assert page.locator(".atom-card mjx-container[display]").count() == 2 and page.evaluate(CUT) == []


@needs_shared
def test_an_incommensurate_upload_has_tensors_and_no_cell(page):
    choose(page, "#panel", "Tensor")
    show_example(page, "MnF2", "Cell")
    upload(page, "Cr.mcif", (DATA / "incommensurate" / "Cr.mcif").read_bytes())
    answered(page, "symtensor tensor Cr.mcif M3")
    assert "is incommensurate" in page.text_content("#stage .problem") and page.is_hidden("#moments")


def test_a_saved_html_file_needs_no_network(page, tmp_path):
    st.plot("MnF2", "M3", "Mn1").save(tmp_path / "figure.html")
    page = page.context.new_page()
    page.goto((tmp_path / "figure.html").as_uri())
    page.wait_for_selector("#figure canvas")
    page.locator(".updatemenu-button").nth(1).click()
    page.wait_for_function("Math.abs(figure._fullLayout.scene.camera.eye.x) < 1e-6", polling=100)
    page.close()
