"""Mathematics as people type, typeset and paste it, brought to one plain spelling."""

from __future__ import annotations

import re
import unicodedata

# A group in braces, with up to two further levels inside.
BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_FONT = (
    r"\\(?:math(?:rm|bf|it|cal|frak|sf|bb|scr|ds)|text(?:rm|bf|it)?|bm|boldsymbol|vec|hat|num|si|unit)"
    r"(?![A-Za-z])"
)
_LONE = r"\s*(\\[A-Za-z]+|[A-Za-z])\s*"
_REWRITES = (
    (rf"\\(?:SI|qty)\s*({BRACED})\s*\{{([^{{}}]*)\}}", r"\1 [\2]"),
    (r"\\(?:[hv]?phantom|hspace\*?)\s*" + BRACED, " "),
    (rf"\\(?:underbrace\s*({BRACED})\s*_|overbrace\s*({BRACED})\s*\^)\s*(?:{BRACED}|\w)", r"\1\2"),
    (r"\\(?:left|right)\s*\.|\\(?:left|right|[bB]igg?[lrm]?|displaystyle|textstyle|q?quad)(?![A-Za-z])", " "),
    (r"\\\\|\\[,;:! \n]|[~$&]|\{\}|\\(?:rm|bf|it|cal)(?![A-Za-z])", " "),
    (r"\\([{}])", r"\1"),
    (rf"{_FONT}\s*\{{{_LONE}\}}", r" \1"),
    (_FONT, " "),
    (rf"(?<![_^}}]){{{_LONE}}}(?=_)", r" \1"),
    (r"\{([+-])\}(?=\s*[\w\\.])(?<![_^]...)", r"\1"),
    (r"\\var(?=epsilon|theta|phi|rho|kappa)", r"\\"),
    (r"\\[tdc]frac|\\nicefrac", r"\\frac"),
    (r"\\frac\s*([0-9])\s*([0-9])", r"\\frac{\1}{\2}"),
    (r"\beps(?=_|[1-6]{2}\b)", "epsilon"),
    (r"\*\*", "^"),
    (r"\\(?:cdot|times)(?![A-Za-z])", "*"),
)
_COMPILED = [(re.compile(pattern), replacement) for pattern, replacement in _REWRITES]
_SIGNS = {
    **dict.fromkeys("×·⋅∙∗", "*"),
    "√": r"\sqrt ",
    "½": r"\frac{1}{2}",
    "µ": r"\mu ",
    "ħ": r"\hbar ",
    "\u2126": r"\Omega ",
    "ⅈ": "I",
}
# A PDF loses the raised position of an exponent: 2.33×10−12, or 2.1×1011.
_FLAT_EXPONENT = re.compile(
    r"(?:(?<=[0-9.)]) ?(?:[×·⋅∙]|x|\\times|\\cdot)|^×) ?10"
    r"( ?[-+] ?[0-9]{1,3}|[1-9][0-9]?)(?![0-9^]|\.[0-9])"
)
_MATHEMATICA = re.compile(r"(?<=[0-9.])(?:``?[0-9.]*)?\*\^(?=[+-]?[0-9])")
_MATHEMATICA_PRECISION = re.compile(r"(?<=[0-9.])``?[0-9.]*")


def with_plain_exponents(text: str) -> str:
    """Write exponents from a PDF, in raised digits or in Mathematica's notation with ^ or e."""
    text = _FLAT_EXPONENT.sub(lambda match: f"*10^{{{match[1].replace(' ', '')}}}", text.replace("−", "-"))
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda run: f"^{{{unicodedata.normalize('NFKC', run[0])}}}", text)
    return _MATHEMATICA_PRECISION.sub("", _MATHEMATICA.sub("e", text)).replace("−", "-")


def without_markup(text: str) -> str:
    """Drop fonts, spacing and sized brackets, and spell out Unicode mathematics."""
    text = with_plain_exponents(text)
    if not text.isascii():
        text = re.sub("[₀-₉ₓ]+", lambda run: f"_{{{unicodedata.normalize('NFKC', run[0])}}}", text)
        text = re.sub(r"(?:(?<=σ)[xyz]|(?<=[Α-ω])[xyz]{2,})(?![A-Za-z_])", r"_{\g<0>}", text)
        text = re.sub("[Α-ω]", _greek_command, text).translate(str.maketrans(_SIGNS))
    for pattern, replacement in _COMPILED:
        text = pattern.sub(replacement, text)
    return " ".join(text.split())


def _greek_command(match: re.Match[str]) -> str:
    name = unicodedata.name(match[0], "unknown").split()[-1].replace("LAMDA", "LAMBDA")
    return f"\\{name.capitalize() if match[0].isupper() else name.lower()}" + (
        "" if match.string[match.end() : match.end() + 1].isdigit() else " "
    )
