r"""The one door to latex2sympy2, and to its fork on Python 3.13.

Both misread E, e, I and d, differ on "2\frac{1}{2}", and can reach `sympify` and `solve`. So they are
given only patterns that symtensor wrote, such as "x_{0} \cdot \frac{x_{1}}{x_{2}}", never a user's text.
"""

from __future__ import annotations

import io
import sys
import threading
import warnings
from contextlib import redirect_stdout
from functools import lru_cache
from importlib import metadata
from typing import TYPE_CHECKING

from symtensor.errors import SymtensorError

if TYPE_CHECKING:
    from sympy import Expr

_IS_FORK = sys.version_info >= (3, 13)
_RUNTIME = "antlr4-python3-runtime"
_PINNED = "4.13.2" if _IS_FORK else "4.7.2"
# Two threads that swap standard output at once would leave it swapped.
_ONE_AT_A_TIME = threading.Lock()


@lru_cache(maxsize=512)
def parse_pattern(pattern: str) -> Expr:
    """Give the unevaluated SymPy tree of a pattern, in the Symbols x_0, x_1, ..."""
    # A runtime of another version says so on standard output, and the pinned one uses deprecated imports.
    with _ONE_AT_A_TIME, redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return _parsed(pattern)
        except Exception as error:  # ANTLR raises a bare Exception for a grammar that it cannot load
            raise SymtensorError(
                f"fractions, roots and powers need the LaTeX parser, which does not run with {_installed()}:"
                f' run "pip install {_RUNTIME}=={_PINNED}", or give symtensor an environment of its own'
            ) from error


def _parsed(pattern: str) -> Expr:
    if _IS_FORK:
        from latex2sympy2_extended import latex2sympy

        return latex2sympy(pattern, normalization_config=None)
    from latex2sympy2 import latex2sympy

    return latex2sympy(pattern)


def _installed() -> str:
    try:
        return f"{_RUNTIME} {metadata.version(_RUNTIME)}"
    except metadata.PackageNotFoundError:
        return f"{_RUNTIME} missing"
