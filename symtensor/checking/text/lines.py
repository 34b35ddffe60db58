"""The lines of plain text that hold a tensor, and their cells. Comments, rules and titles are left out."""

from __future__ import annotations

import re

from symtensor.checking.limits import check_text_length
from symtensor.checking.syntax.labels import names_component, standard_order
from symtensor.checking.syntax.markup import with_plain_exponents, without_markup
from symtensor.checking.syntax.numbers import PLAIN_NUMBER, is_number
from symtensor.checking.syntax.tokens import has_word
from symtensor.checking.syntax.units import could_be_symbols, is_unit
from symtensor.checking.text.brackets import inside
from symtensor.checking.text.columns import side_columns
from symtensor.checking.text.printouts import is_matlab_line
from symtensor.checking.text.spectra import VARIABLE, is_series_header
from symtensor.checking.text.splitting import (
    TextRow,
    cells_of,
    is_one_or_two_cells,
    masked,
    spaced_cells,
    split,
    with_decimal_point,
    with_signs_joined,
)
from symtensor.checking.text.statements import Passage
from symtensor.checking.text.tables import LENGTHS
from symtensor.checking.values.entries import Reading
from symtensor.checking.values.multipoles import MULTIPOLE
from symtensor.errors import SymtensorError, quoted

# What stands above each matrix of a series: "omega = 1.5 eV", or MATLAB's "d(:,:,2) =".
FREQUENCY = re.compile(
    rf"({VARIABLE})(?: ?[(\[][^=]{{1,12}}[)\]])? ?[=:] ?({PLAIN_NUMBER.pattern}) ?[A-Za-z/^1-]*:?"
)
PAGE = re.compile(r"\w*\(:,:,([0-9]+)\) *=")
_MAX_TITLE_LINES = 5
# A spreadsheet's #N/A and #DIV/0!, and the sign in 5%, start no comment.
_COMMENT = re.compile(
    r"(?<![,;])#(?!#{2,}(?:[,;\t]|$)|[A-Z/0]{3,6}[!?]|N/A)|(?<![0-9])%|//|(?<![A-Z0])!(?!=)"
)
_RULE = re.compile(r"[-=_+|: ]*(?:---|===)[-=_+|: ]*|\[ +\]")
_STARTS_DATA = re.compile(r"\S+\s*=|(?i:nan|inf)\b|[^*]+\*(?!10\^|\*)|\S*[\[({]+\s*[-+.0-9\[({]|\w+\(\[?$")
_OPENS_ARRAY = re.compile(r"=\s*(?:[\w.]*[\[({]|$)")
_UNIT_IN_BRACKETS = re.compile(r"\([A-Za-z]{2,}/[A-Za-z]|\(\*?10\^[^()]*\)")
_ESPRESSO_ATOM = re.compile(r"atom +[0-9]+ +\w+ +Mean Z\*: +[-0-9.]+")
# The numbers that a title may hold: the conditions of a measurement, a unit's power, and a source's year.
_CONDITION = re.compile(
    r"(?:(?i:\b(?:at|temp(?:erature)?|pressure|wavelength|freq(?:uency)?)\b)|\b[TP](?= ?[=(]))"
    r"(?: ?\([^()]*\))?[ :=,;\t]*[-+]?[0-9][0-9.]*|(?:\b[TP] ?= ?)?[0-9.]+ ?(?:K|°C|nm)(?![\w/^])"
    r"|(?:[(\[][x×*]?|\bin|\bof) ?1(?:0+|e[-+]?[0-9]+)(?![0-9.^])|(?<![0-9.])[1-6]/?(?:m+|D|H)\b"
    r"|(?i:\b(?:U(?:_?eff)?|ENCUT|ecut\w*|cut-?off)) ?[=:] ?[0-9.]+|\b[0-9]+(?: ?[x×] ?[0-9]+){2}\b"
    r"|10\^\S+|\b[36] ?[x×] ?[36]\b|\b(?:19|20)[0-9]{2}(?:\)|(?:-[0-9]{2}){2})|\[[0-9]{1,3}\]"
)
_NUMBERING = re.compile(
    r"(?i:\b(?:tab(?:le)?|fig(?:ure)?|refs?|eq|sample|run|step|atom|ion|site|group|class|rank|no))"
    r"[ .]+-?[0-9][0-9/]*(?!\.?[0-9])|[a-z.] (?:19|20)[0-9]{2}\b(?!\.[0-9])|Mean Z\*: +[-0-9.]+"
)
_VALUE = r"(?<![\w.^{/-])[-+]?\.?[0-9]"
_COMPONENT = re.compile(r"(?:[xyz]{2,}|[XYZ]{2,}|_\{?[xyz1-6]+|\b(?:[^\W\d]|eps|chi)[1-6]{2,})\b")
_UNNAMED_COMPONENTS = re.compile(
    r"(?i)\b(?:diagonal|others?|remaining|shear)\b[^0-9]*(?:0*\.[0-9]*[1-9]|[1-9])"
)
_LIST_HEADING = re.compile("(?i)comp|index|ij|name|label|multipole|element|entry|constant|coef")
_PARENTHESES = re.compile(r"\([^()]*\)")
# The comma in the name of a multipole such as Q_6,-3 separates no cells.
_RANK_AND_ORDER = re.compile(r"(?<=[QMGTEHY)]_)([5-9],-?[0-9])(?=\s+\S)")
_BRACKETED_ROW = re.compile(r"([^\s(\[{]{1,12}\s+)?([(\[{]\0*[)\]}])[,;]?")


def content_lines(text: str, reading: Reading) -> list[Passage]:
    """A comment is kept if it labels the columns, or names the frequency of a matrix."""
    found: list[Passage] = []
    has_data = False
    for number, line in enumerate(text.split("\n"), 1):
        check_text_length(len(line), what=f"line {number}")
        content, *comment = (part.strip(" ") for part in _at_comment(_RANK_AND_ORDER.sub(r"{\1}", line)))
        if not content.strip() and comment:
            is_kept = is_heading(comment[0]) or (not has_data and _labels_columns(comment[0], reading))
            content = comment[0] if is_kept and reading.kind else ""
        if content.strip(' \t,;"') and not _RULE.fullmatch(content[:200]):
            found.append(Passage(number, with_plain_exponents(content.replace("i j=", "ij"))))
            has_data = has_data or not _is_title(found[-1].text, reading)
    lines = _without_titles(found, reading)
    has_heading = len(lines) > 1 and is_heading(lines[0].text)
    if has_heading and not any("=" in line.text or is_heading(line.text) for line in lines[1:]):
        reading.note(f"Line {lines[0].line}, {quoted(lines.pop(0).text)}, was skipped as a title.")
    if len(lines) > 1 and reading.kind and "=" not in lines[-1].text and _is_footer(lines[-1].text, reading):
        _skip(lines.pop(), "remark", lines[-1:], reading)
    return lines


def _at_comment(line: str) -> list[str]:
    """Give the line before and after its comment mark. None stands inside brackets, as in "xy (fit #2)"."""
    mark = _COMMENT.search(_PARENTHESES.sub(lambda inner: "\0" * len(inner[0]), line))
    return [line[: mark.start()], line[mark.end() :]] if mark else [line]


def _without_titles(found: list[Passage], reading: Reading) -> list[Passage]:
    lines: list[Passage] = []
    titles: list[Passage] = []
    for line, following in zip(found, [*found[1:], *found[-1:]]):
        is_early = len(titles) < _MAX_TITLE_LINES and all(is_heading(each.text) for each in lines[:2])
        is_title = is_early and _is_title(line.text, reading) and not _heads_errors(line, following)
        (titles if is_title else lines).append(line)
    for title in titles:
        _skip(title, "title", lines[:2], reading)
    return lines


def _heads_errors(line: Passage, following: Passage) -> bool:
    """Tell whether it is a header that marks a column as no values, and so must stay."""
    cells, below = _header_cells(line.text), _header_cells(following.text)
    has_names = _is_name(below[0]) or any(map(names_component, cells))
    return bool(side_columns(cells)) and has_names and len(below) in (len(cells), len(cells) - 1)


def _header_cells(line: str) -> list[str]:
    line = line[:2000].strip("| ")
    delimiter = next((mark for mark in ";|\t," if mark in line), None)
    return [cell.strip(' "') for cell in (line.split(delimiter) if delimiter else spaced_cells(line))] or [""]


def _is_name(word: str) -> bool:
    return bool(names_component(word) or MULTIPOLE.match(word))


def _is_listed(line: Passage) -> bool:
    """Tell whether a line gives one component by name, where that of a matrix gives a row."""
    first, *rest = _words(line.text) or [""]
    is_pair = len(rest) == 1 or (not is_number(first) and 0 < sum(map(is_number, rest)) < 3)
    return bool(re.search(r"=\s*[^\s\[({]", line.text) or (is_pair and _is_name(first)))


def _may_hold_value(line: str, is_in_list: bool) -> bool:
    """It may be that of a component that the line names, or one more in a list."""
    line = _CONDITION.sub(" ", line[:2000])
    named = _COMPONENT.search(line)
    if named and re.search(rf"=|{_VALUE}", line[named.end() :]):
        return True
    if _UNNAMED_COMPONENTS.search(_NUMBERING.sub(" ", line)):
        return True
    words = _words(line)
    is_symbol = len(words) == 2 and re.fullmatch(r"-?[a-z](?:_?[0-9]+)?", words[1])
    has_value = re.search(_VALUE, _NUMBERING.sub(" ", line)) or (is_symbol and not _LIST_HEADING.match(line))
    return bool(has_value and (named or is_in_list))


def _skip(line: Passage, role: str, neighbours: list[Passage], reading: Reading) -> None:
    if _may_hold_value(line.text, any(map(_is_listed, neighbours))):
        raise SymtensorError(
            f"line {line.line}: {quoted(line.text)} may hold a value, and is unlike the other rows: "
            f"give a component and its value alone, or start the line with # if it is a {role}"
        )
    reading.note(f"Line {line.line}, {quoted(line.text)}, was skipped as a {role}.")
    reading.heed_heading(_words(line.text)[0])


def is_heading(line: str) -> bool:
    return len(line) < 80 and bool(
        PAGE.fullmatch(line) or (("=" in line or ":" in line) and FREQUENCY.fullmatch(without_markup(line)))
    )


def _words(line: str) -> list[str]:
    cells = split(line[:2000].replace('"', ""), r"[,;|\t]")
    return [word for cell in cells for word in spaced_cells(cell) if word]


def _is_header(line: str, reading: Reading) -> bool:
    words = _words(line)
    return bool(standard_order(words) or standard_order(words[1:]) or is_series_header(words, reading.kind))


def _labels_columns(comment: str, reading: Reading) -> bool:
    cells = _header_cells(comment)
    is_list = len(cells) < 6 and bool(_LIST_HEADING.match(comment))
    return _is_header(comment, reading) or (is_list and bool(side_columns(cells)))


def _is_title(line: str, reading: Reading) -> bool:
    words = _words(line)
    if not words or is_matlab_line(line) or is_heading(line):
        return False
    if _ESPRESSO_ATOM.fullmatch(line):
        return True
    numbers = [word for word in words if is_number(word.strip("[]"))]
    is_data = bool(_STARTS_DATA.match(line) or _OPENS_ARRAY.search(line))
    labels = sum(names_component(word) and not is_number(word) for word in words)
    is_data = is_data or 2 * labels > len(words) or (len(words) == 2 and names_component(words[0]))
    unit = without_markup(re.sub(r"^[^(\[]*[(\[]|[)\]]:?$", "", line.strip(' \t,;"')))
    is_prose = has_word(" ".join(word for word in words if word not in numbers))
    is_prose = is_prose or (not is_number(unit) and is_unit(unit) and not could_be_symbols(unit))
    is_prose = is_prose or bool(_UNIT_IN_BRACKETS.search(line))
    is_numbered = re.fullmatch(r"(?i)tab(?:le|\.) ?\w+[.:]?|atom +[0-9]+.*|ion +[0-9]+", line.strip(' \t,;"'))
    has_few_numbers = 2 * len(numbers) < len(words) or is_numbered
    return bool(is_prose and has_few_numbers and not is_data and not _is_header(line, reading))


def _is_footer(line: str, reading: Reading) -> bool:
    words = _words(line)
    is_row = not words or is_number(words[0]) or names_component(words[0]) or re.search(r"[\]}]|dtype", line)
    return not is_row and (len(set(words)) > 1 or is_unit(without_markup(line))) and _is_title(line, reading)


def rows_of(lines: list[Passage]) -> list[TextRow]:
    if tabbed := _tabbed_rows(lines):
        return tabbed
    rows = _split_rows([Passage(line, row) for line, text in lines for row in _rows(text.strip())])
    signed = [TextRow(line, with_signs_joined(cells)) for line, cells in rows]
    return signed if signed != rows and _is_regular(signed) and not _is_regular(rows) else rows


def _split_rows(rows: list[Passage]) -> list[TextRow]:
    """The other rows settle whether one such as "148,241" is two cells or a decimal."""
    found = {row: _cells(row) for row in rows if not is_one_or_two_cells(row.text)}
    if doubtful := [row for row in rows if row not in found]:
        commas_separate = {
            "," in row.text and not any("," in cell for cell in cells)
            for row, cells in found.items()
            if len(cells) > 1 and any(is_number(with_decimal_point(cell) or cell) for cell in cells)
        }
        for row in doubtful:
            if commas_separate == {True} and not re.search(",0[0-9]", row.text):
                found[row] = row.text.split(",")
            else:
                found[row] = [row.text] if commas_separate == {False} else _cells(row)
    return [TextRow(row.line, found[row]) for row in rows if found[row]]


def _is_regular(rows: list[TextRow]) -> bool:
    widths = {len(row.cells) for row in rows if any(map(is_number, row.cells))}
    return len(widths) == 1 and (min(widths) in LENGTHS or (len(rows) > 1 and min(widths) - 1 in LENGTHS))


def _tabbed_rows(lines: list[Passage]) -> list[TextRow]:
    """Read cells from a spreadsheet, where blank ones count. Tabs that only align are spaces."""
    if not all("\t" in line.text for line in lines):
        return []
    rows = [TextRow(line, [cell.strip(' "') for cell in text.split("\t")]) for line, text in lines]
    if len({len(row.cells) for row in rows[len(rows) > 1 :]}) > 1:
        return []
    filled = [cell for cell in rows[-1].cells if cell]
    if any(len(spaced_cells(cell)) > 1 and is_number(cell.split()[0]) for cell in filled):
        return []
    if any(re.search(r"[,;]$|^[(\[|]$", cell) for cell in filled):
        return []
    counts = {sum(map(bool, row.cells)) for row in rows[len(rows) > 1 :]}
    return (
        []
        if len(counts) == 1 and min(counts) > 2 and len(filled) < len(rows[-1].cells) and len(rows) != 6
        else rows
    )


def _rows(line: str) -> list[str]:
    """A line holds several rows in MATLAB's notation."""
    pieces = split(line.rstrip(";"), ";")
    if len(pieces) > 1 and any(
        masked(piece).count(",") > 1 or re.search(r"[0-9],?\s+-?[0-9]", masked(piece)) for piece in pieces
    ):
        return pieces
    return [line.strip("|")]


def _cells(row: Passage) -> list[str]:
    """Brackets around the numbers of a row, as in Quantum ESPRESSO's "Ex ( 1.0 0.0 0.0 )", are dropped."""
    match = _BRACKETED_ROW.fullmatch(masked(row.text)) if row.text.rstrip(",;")[-1:] in ")]}" else None
    inner = inside(row.text[slice(*match.span(2))]) if match else None
    if match and inner and not is_number(row.text):
        cells = cells_of(Passage(row.line, inner.strip()))
        if len(cells) > 1 or not match[1]:
            return (match[1] or "").split() + cells
    return [cell.removeprefix("'") for cell in cells_of(row)]
