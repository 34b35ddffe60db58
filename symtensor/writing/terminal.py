"""Readable ASCII for the characters that a terminal's encoding lacks."""

from __future__ import annotations

import re
import unicodedata

from symtensor import greek

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵐˣʸᶻ"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉ₐₓ"
_BARS = "\N{COMBINING MACRON}\N{COMBINING OVERLINE}"
_FORMS = {
    **greek.NAMES,
    **dict.fromkeys("−‐‑‒–—¯", "-"),
    **dict.fromkeys("′’‘ʹʼ´", "'"),
    **dict.fromkeys("·⋅∙∗", "*"),
    **dict.fromkeys("∕⁄", "/"),
    **dict.fromkeys("“”", '"'),
    "⊕": "(+)",
    "⊗": "(x)",
    "°": " deg",
    "×": "x",
    "±": "+/-",
    "√": "sqrt",
    "∞": "inf",
    "ħ": "hbar",
    "≠": "!=",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "∥": "||",
    "→": "->",
    "⟨": "<",
    "⟩": ">",
}
# A barred digit, a run of superscripts or of subscripts, or any one character beyond ASCII.
_UNIT = f"[0-9][{_BARS}]|[{_RAISED}]+|[{_LOWERED}]+|[^\\x00-\\x7f]"


def _ascii_form(unit: str) -> str | None:
    if unit in _FORMS:
        return _FORMS[unit]
    if unit[0].isascii():
        return "-" + unit[0]
    # This takes off accents, and resolves scripts, fractions and variants such as the micro sign.
    base, *rest = list(unicodedata.normalize("NFKD", unit))
    plain = "".join(_FORMS.get(c, c) for c in (base, *rest) if not unicodedata.combining(c))
    if not plain.isascii() or (rest and not base.isalnum() and unicodedata.combining(rest[-1])):
        return None  # The stroke through a relation is no accent.
    mark = "^" if unit[0] in _RAISED else "_" if unit[0] in _LOWERED else ""
    return f"{mark}{{{plain}}}" if mark and len(plain) > 1 else mark + plain


def _size(text: str, encoding: str) -> int | None:
    try:
        return len(text.encode(encoding))
    except UnicodeError:
        return None


def readable(text: str, encoding: str | None) -> str:
    """Spell out what the encoding lacks. A character with no ASCII form is given by its code point.

    >>> readable("²6/²m, A1g+ ⊕ Eg- at 30°", "ascii")
    '^26/^2m, A1g+ (+) Eg- at 30 deg'
    """
    if not encoding or text.isascii() or encoding.lower().startswith("utf"):
        return text

    def shown(match: re.Match[str]) -> str:
        unit, form = match[0], _ascii_form(match[0])
        if form is None:
            return unit if _size(unit, encoding) else f"<U+{ord(unit):04X}>"
        # A symbol must not mix ² with ^1. In East Asian code pages, a sign of two bytes fills two columns.
        needed = unit + "¹²" if unit[0] in _RAISED else unit
        return unit if _size(needed, encoding) == len(needed) else form

    return re.sub(_UNIT, shown, text)
