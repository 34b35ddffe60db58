"""The one tensor or Hamiltonian in a result that we wrote as text, Markdown or LaTeX."""

from __future__ import annotations

import re

from symtensor.checking.text.latex import BEGIN_MARK
from symtensor.checking.text.own_orbit import printed_orbit
from symtensor.checking.values.context import Context
from symtensor.checking.values.multipoles import MULTIPOLE
from symtensor.checking.values.stored import LANDAU
from symtensor.errors import SymtensorError, quoted

_LATEX_START = r"\s*(?:% Needs \\usepackage.*|\\documentclass\[a4paper\](?:.*\n){1,8}?\\begin\{document\})\n"
_HEADING = r"(?:\\section\*\{(?:\\boldmath )?|\\par.*?\\boldmath )(.+?)(?:\\par\}.*|\})\n"
_TITLES = {
    "text": re.compile(r"\s*(.+)\n={3,} *\n\n"),
    "markdown": re.compile(r"\s*## (.+)\n\n"),
    "latex": re.compile(_LATEX_START + _HEADING),
    "part": re.compile(_LATEX_START + r"% (.+(?:\n% (?![A-Z][\w -]*: ).+)?)\n"),
}
_FRAME = re.compile(r"(?m)(?:^|^% |^- \*\*|\\textbf\{)Frame:(?:\*\*|\})? +(.+)")
_FORMULAS = {
    # In text they are a paragraph that is indented, as a table is too.
    "text": re.compile(r"(?<=\n\n)(?!.*\n  --)(?:  .*\S.*(?:\n|\Z))+"),
    "markdown": re.compile(r"\$\$\n[^$]*\$\$"),
    "latex": re.compile(r"(?s)\\\[\n.*?(?:\n\\\]|\Z)|\\begin\{align\*\}.*?(?:\\end\{align\*\}|\Z)"),
}
# The answer is the first formula after the first of these that occurs, or else the first of all.
_LEADS = ("Cartesian components in the independent", "The nearest allowed", "as it was read:")
_SEVERAL = re.compile(
    r"^Symmetry report|^Exchange on (?!one)|^What switches|, (over an orbit|in each domain state|by irrep)$"
)
_DM_VECTOR = re.compile(r"D\}? &?= \(")
_ORDER_PARAMETER = re.compile(r"(?m)^[^%\n]*?(?:N_?\{?[xyz]|L_?\{?[1-3]|theta|phi)")
_MATRIX_ROW = re.compile(r"(?m)^ +(?:\S[^=\n]* = )?\[ (.*) \] *$")
_INDEX = re.compile(rf"{MULTIPOLE.pattern}|_([xyz0-9,]+)")


def printed_claim(text: str, context: Context) -> str:
    """Of a result of ours, the answer alone, on the lines where it stands. Any other text as it is."""
    titles = ((style, match[1]) for style, title in _TITLES.items() if (match := title.match(text[:1000])))
    style, title = next(titles, ("", ""))
    title = title.replace("\n% ", " ")
    if not style or not (frame := _FRAME.search(text)) or "Source:" not in text:
        return text
    if re.search(", to degree [0-9]+ in ", title) and _ORDER_PARAMETER.search(text):
        raise SymtensorError(LANDAU)
    context.names = "multipoles" if "multipoles" in title else "components"
    if style == "part":
        return _part(text, title)
    lead = next((lead for lead in _LEADS if lead in text), "")
    if title.endswith("as multipoles") and not lead:
        return "T = 0"
    found = [
        each for each in _FORMULAS[style].finditer(text, text.index(lead)) if not _DM_VECTOR.search(each[0])
    ]
    if title.endswith("over an orbit") and style != "text" and context.kind:
        return printed_orbit(text, found, context)
    is_several = _SEVERAL.search(title) or "Over:" in text or len(_FRAME.findall(text)) > 1
    if not found or (is_several and len(found) > 1):
        raise SymtensorError(
            f"{quoted(title)} is not one tensor: give the output of `tensor` or `kp`, or one --part of this"
        )
    which = " nearest allowed" if "nearest" in lead else ""
    named = f", {quoted(frame[1], 100)}" if style == "text" else ""
    context.note(f"Only the{which} formulas of this printed result were read, and not its frame{named}.")
    formulas = _as_latex(found[0][0]) if style == "text" else found[0][0]
    return "\n" * text.count("\n", 0, found[0].start()) + formulas


def _part(text: str, title: str) -> str:
    if "matrices of the generators" in title:
        raise SymtensorError("these are the matrices of operations, and no Hamiltonian: give --part matrix")
    if r"\caption" in text and r"\emph{Frame:}" in text and BEGIN_MARK not in text:
        raise SymtensorError(
            f"{quoted(title, 100)} is a table about a result, and no tensor or Hamiltonian: "
            "give the whole result, or a --part that is an equation or a matrix"
        )
    return text


def _as_latex(formulas: str) -> str:
    """Plain text has no braces around an index, as in M_xy,z and in the G2_xy of an orbit of bonds."""
    claim = re.sub(r"\b([GD])([0-9]+[a-z]*)_([xyz]+)", r"\1_{\2,\3}", formulas)
    claim = re.sub(r"\bJ([0-9]+[a-z]+)\b", r"J_{\1}", claim)
    claim = _INDEX.sub(lambda match: f"_{{{match[1]}}}" if match[1] else match[0], claim)
    if rows := [re.sub(" {2,}", " & ", row.strip()) for row in _MATRIX_ROW.findall(claim)]:
        return "\\begin{pmatrix} " + " \\\\\n".join(rows) + " \\end{pmatrix}"
    return claim
