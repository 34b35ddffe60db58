"""JSON: nested lists, {index: value}, or a result of symtensor."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

from symtensor.checking.claims import ArrayLayout, Components, TensorSeries
from symtensor.checking.limits import MAX_NESTING
from symtensor.checking.values.context import Context
from symtensor.checking.values.objects import object_layout
from symtensor.errors import SymtensorError, quoted


def is_json(text: str) -> bool:
    """Bare numbers in brackets may also be what NumPy or MATLAB printed, and are JSON only if they parse."""
    if re.match(r'\s*(\{\s*["}]|\[[^"]*")', text):
        return True
    try:
        return isinstance(json.loads(text), list)
    except RecursionError:
        return True
    except ValueError:
        return False


def json_layout(text: str, context: Context) -> ArrayLayout | Components | TensorSeries:
    return object_layout(parsed_json(text), context)


def parsed_json(text: str) -> Any:
    try:
        # Numbers stay text, so that they meet the same limits as in any other format.
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise SymtensorError(f"line {error.lineno}, column {error.colno}: bad JSON: {error.msg}") from None
    except RecursionError:
        raise SymtensorError(f"lists nest deeper than the limit of {MAX_NESTING}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise SymtensorError(f"the key {quoted(key)} is given twice")
    return dict(pairs)
