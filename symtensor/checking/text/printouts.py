"""What programs print around an array: prompts, boxes, titles, a common factor, columns in several parts."""

from __future__ import annotations

import re
from fractions import Fraction

from symtensor.checking.syntax.numbers import PLAIN_NUMBER, read_number
from symtensor.checking.text.splitting import TextRow
from symtensor.checking.text.statements import Passage
from symtensor.checking.values.entries import Reading
from symtensor.errors import SymtensorError, quoted

_INPUT = re.compile(r"(?m)^[ \t]*(?:>>>? |In ?\[[0-9]+\]:=? |julia> |octave:[0-9]+> )(.*)$|^>>>?[ \t]*$")
_OUTPUT = re.compile(r"(?m)^[ \t]*Out ?\[[0-9]+\](?://\w+)?[:=]")
_SIZE = re.compile(r"(?m)^[ \t]*[0-9]+(?:×[0-9]+|-element) [A-Za-z].*$|\Asep=.$")
_BOX = re.compile(r"(?m)^[ \t]*[⎡⎢⎣](.*)[⎤⎥⎦][ \t]*$")
_ITEM = r"((?:[^,()\[\]{}\n]|\([^(),\n]{1,40}\)){1,80})"
_DIAGONAL = re.compile(
    rf"\b(?:[a-z]{{2,5}}\.)?(?:diag|DiagonalMatrix) ?[(\[][\[{{]?{_ITEM},{_ITEM},{_ITEM}[\]}}]?[)\]]"
)
_FACTOR = re.compile(r"(?:Common scale factor is )?([0-9.]+e[+-][0-9]{2,3}) +\*")
_COLUMNS = re.compile(r"Columns? [0-9]+(?: (?:through|to|and) [0-9]+)?:?")
# The titles of ph.x, pw.x and thermo_pw, by the property that stands under each.
_ESPRESSO = {
    "dielectric": r"Dielectric constant in cartesian axis",
    "born-effective-charge": r"Effective charges \(d ?(?:Force ?/ ?dE|P ?/ ?du)\) in cartesian axis",
    "stress": r"total +stress +\(Ry/bohr\*\*3\)",
    "elastic": r"Elastic constants C_ij",
    "compliance": r"Elastic compliances +S_ij",
}
_ESPRESSO_ROW = re.compile(r" *(?:(?:[EP]\*?[xyz] *)?\(.*\)|i j=.*|atom +[0-9]+.*|[-0-9. ]+) *")


def without_session(text: str) -> str:
    """Drop prompts and boxes, but keep the lines. A command counts only if nothing was printed."""
    text = _SIZE.sub("", _OUTPUT.sub("", text))
    printed = _INPUT.sub("", text)
    text = printed if re.search("[0-9]", printed) else _INPUT.sub(r"\1", text)
    text = _BOX.sub(lambda row: re.sub(" {2,}", "\t", row[1].strip()), text)
    text = re.sub(r"(?s)\(/([^/]*)/\)", r"[\1]", text)  # Fortran's array
    text = _DIAGONAL.sub(r"[[\1, 0, 0], [0, \2, 0], [0, 0, \3]]", text)
    return re.sub(r"Sqrt\[([0-9]+)\]", r"sqrt(\1)", text)


def is_matlab_line(text: str) -> bool:
    return bool(_FACTOR.fullmatch(text) or _COLUMNS.fullmatch(text))


def matlab_parts(lines: list[Passage]) -> tuple[list[list[Passage]], Fraction]:
    """Give the lines under each "Columns 1 through 4", and the factor "1.0e+03 *" above them all."""
    factor = Fraction(1)
    if lines and (match := _FACTOR.fullmatch(lines[0].text)) and (number := read_number(match[1])):
        factor, lines = number.real, lines[1:]
    parts: list[list[Passage]] = [[]]
    for line in lines:
        if _COLUMNS.fullmatch(line.text):
            parts.append([])
        else:
            parts[-1].append(line)
    return [part for part in parts if part], factor


def side_by_side(parts: list[list[TextRow]]) -> list[TextRow]:
    for part in parts:
        if len(part) != len(parts[0]):
            raise SymtensorError(
                f"line {part[0].line}: these columns have {len(part)} rows, and the first {len(parts[0])}"
            )
    return [TextRow(rows[0].line, [cell for row in rows for cell in row.cells]) for rows in zip(*parts)]


def espresso_block(text: str, reading: Reading) -> str:
    """Keep only the property's last block in Quantum ESPRESSO's output, on the lines where it stands."""
    titles = {
        name: found[-1] for name, title in _ESPRESSO.items() if (found := list(re.finditer(title, text)))
    }
    if not titles or reading.kind is None:
        return text
    is_whole_output = len(titles) > 1 or "Program P" in text
    name = reading.kind.name if is_whole_output else next(iter(titles))
    if name not in titles:
        raise SymtensorError(
            f"this output of Quantum ESPRESSO holds {' and '.join(titles)}, and no {quoted(name)}"
        )
    line = text.count("\n", 0, titles[name].start()) + 1
    rows: list[str] = []
    for row in text[titles[name].end() :].split("\n")[1:]:
        if not row.strip() and any(rows):
            break
        if is_whole_output and row.strip() and any(rows) and not _ESPRESSO_ROW.fullmatch(row):
            break
        rows.append(row.strip())
    atoms = [row for row in rows if row.startswith("atom")]
    if len(atoms) > 1:
        raise SymtensorError(
            f"line {line}: the block holds {len(atoms)} atoms: give the rows of one, with --site"
        )
    if name == "stress":  # The same tensor follows in kbar, with fewer digits.
        rows = [
            " ".join(w[:3]) if len(w) == 6 and all(map(PLAIN_NUMBER.fullmatch, w)) else " ".join(w)
            for w in map(str.split, rows)
        ]
    reading.note(f"Read from Quantum ESPRESSO's {quoted(titles[name][0])} on line {line}.")
    return "\n" * line + "\n".join("" if row in atoms else row for row in rows)
