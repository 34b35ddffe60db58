"""A group's symbol as it comes out of a PDF, LaTeX or HTML, brought to plain ASCII."""

from __future__ import annotations

import re
import unicodedata

from symtensor.groups.xyz import MINUS_SIGNS

_PRIMES = dict.fromkeys(map(ord, "′’‘ʹʼ´`"), "'")
_SUBSCRIPTS = {ord(character): "_" + character for character in "₀₁₂₃₄₅₆₇₈₉ₐ"}
_SLASHES = dict.fromkeys(map(ord, "∕⁄"), "/")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u2060\ufeff"))
_CHARACTERS = _PRIMES | _SUBSCRIPTS | _SLASHES | _INVISIBLE | MINUS_SIGNS

_BAR = "[\u0304\u0305\u02c9]+"
_BRACED = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_FONTS = r"(?:math|text)(?:rm|it|bf|sf|normal)|text|mbox|emph|ensuremath|boldsymbol|rm|it|bf"
_REWRITES = (
    (r"\s|\\[,;:!()\s]|[~$]|</?(?:i|em|sup)>|</sub>", ""),
    (r"\\textsubscript|<sub>|\\_", "_"),
    (rf"\\(?:{_FONTS})", ""),
    (rf"\\[dt]?frac{_BRACED}{_BRACED}", r"\1/\2"),
    (r"\\(?:bar|overline)", "-"),
    (r"\\prime", "'"),
    (r"[{}]", ""),
    (r"\^'", "'"),
    (r"(?<=[2346])('?)\(([1-5])\)", r"\1_\2"),  # P2(1)/c, as SHELX and the CSD write it
    # No barred digit follows another digit, so a bar between two belongs to the first.
    (rf"([0-9]'?){_BAR}", r"-\1"),
    (rf"{_BAR}(?=[0-9])", "-"),
    (r"'(_[0-9])", r"\1'"),
)


def plain_symbol(text: str) -> str:
    r"""A symbol without spaces or markup: an overbar as a leading -, a subscript after _, and then a prime.

    >>> plain_symbol(r"$P4^{\prime}_{2}/mnm^\prime$"), plain_symbol("Ia¯3d")
    ("P4_2'/mnm'", 'Ia-3d')
    """
    if text.isascii() and text.replace(".", "").isdecimal():
        return text
    # Decomposed, since a bar that stands before its digit may have merged with the letter in front.
    text = unicodedata.normalize("NFKD", text.translate(_CHARACTERS))
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text
