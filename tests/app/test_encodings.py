"""Terminals that cannot show every character, and refusals that show no Python."""

import io
import json
import re
import sys

import pytest

import symtensor as st
from symtensor.app.cli import main
from symtensor.app.overview import QUESTIONS
from symtensor.writing.terminal import readable
from tests.shared_data import ROOT

ENCODINGS = ["ascii", "cp437", "cp932", "cp936", "cp1252"]
ESCAPE = re.compile(r"\\[uxU][0-9a-f]{2}|<U\+")


@pytest.fixture
def run(monkeypatch):
    """Gives what a command writes to both streams, in an encoding."""

    def run(encoding, *arguments):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            try:
                main([*map(str, arguments)])
            except SystemExit as stop:
                assert stop.code in (0, 2)
        stream.flush()
        return stream.buffer.getvalue().decode(encoding)

    return run


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("²6/²m²m¹m", "^26/^2m^2m^1m"),
        ("P3\N{COMBINING OVERLINE}m′1 A″", "P-3m'1 A''"),
        ("P6₃/mmc, 10⁻¹² m³", "P6_3/mmc, 10^{-12} m^3"),
        ("Néel, Ne\N{COMBINING ACUTE ACCENT}el, Γ, µ, −½, 30°", "Neel, Neel, Gamma, mu, -1/2, 30 deg"),
        ("a ≠ b ≮ 文", "a != b <U+226E> <U+6587>"),
    ],
)
def test_ascii_forms_keep_bars_primes_and_scripts(text, form):
    assert (readable(text, "ascii"), readable(text, "UTF-8")) == (form, text)


def test_what_a_terminal_can_show_stays():
    assert readable("Néel ²m¹m ⊕", "cp1252") == "Néel ²m¹m (+)"
    assert readable("Néel ²m", "cp437") == "Néel ^2m"
    assert readable("文.cif ⊕", "cp936") == "文.cif (+)"


def test_every_character_that_results_and_commands_hold_has_a_form():
    folders = ["results", "questions", "models", "tensors/properties", "app/commands"]
    files = [path for folder in folders for path in (ROOT / "symtensor" / folder).rglob("*.py")]
    assert len(files) > 100
    assert [path.name for path in files if "<U+" in readable(path.read_text("utf-8"), "ascii")] == []


def test_the_ascii_name_of_a_spin_laue_class_names_the_same_group():
    for name in ("²6/²m²m¹m", "¹-3²m", "²4/¹m²m¹m", "¹m¹-3²m", "²-1", "²m²m¹2"):
        assert st.load(readable(name, "ascii")).name == st.load(name).name


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_results_help_and_refusals_are_readable(run, encoding):
    modes = run(encoding, "modes", "MnF2")
    assert " (+) " in modes
    laue = "²4/¹m²m¹m" if encoding == "cp1252" else "^24/^1m^2m^1m"
    printed = [run(encoding, "info", "MnF2"), run(encoding, "tensor", "²4/¹m²m¹m²m", "M1")]
    assert all(laue in each for each in printed)
    printed += [modes, run(encoding, "--help"), run(encoding, "tensor", "mmm", "M1", "--format", "Γ⊕")]
    assert not ESCAPE.search("".join(printed))


def test_the_help_of_every_command_is_readable(run):
    commands = [name for names in QUESTIONS.values() for name in names]
    assert len(commands) > 20
    assert not ESCAPE.search("".join(run("ascii", name, "--help") for name in commands))


def test_a_table_stays_aligned(run):
    rows = run("ascii", "find", "--allows", "M3", "--groups", "altermagnetic", "--no-soc").splitlines()
    rule = next(n for n, row in enumerate(rows) if row.startswith("  --"))
    body = rows[rule + 1 : rows.index("", rule)]
    starts = [each.start() for each in re.finditer("-+", rows[rule])]
    assert len(body) > 3 and len(starts) > 1 and all("^" in row for row in body)
    assert all(row[n - 1] == " " != row[n] for row in body for n in starts)


def test_json_and_files_stay_exact(run, tmp_path):
    assert json.loads(run("ascii", "info", "MnF2", "--format", "json")) == st.info("MnF2").to_dict()
    run("ascii", "info", "MnF2", "-o", tmp_path / "info.txt")
    assert "²4/¹m²m¹m" in (tmp_path / "info.txt").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--frame", "x=[100],y=[110]"], "[1 0 0] and [1 1 0] make"),
        (["--frame", "1,0;0,1"], '"1,0;0,1"'),
        (["--transform", "1,0;0,1"], '"1,0;0,1"'),
        (["--format", "-6m2"], "'-6m2'"),
        (["-6m2"], "arguments: -6m2"),
    ],
)
def test_a_refusal_shows_what_was_typed(run, arguments, words):
    assert words in run("utf-8", "tensor", "m-3m", "elastic", *arguments)
