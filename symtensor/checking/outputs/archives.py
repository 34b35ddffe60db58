"""The .npz files that no program wrote, and the files of `--symmetrised`, which state their axes."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.cells import fits, grid_cells
from symtensor.checking.claims import Claim
from symtensor.checking.outputs.wannierberri import archived_arrays, is_archive
from symtensor.checking.reading import read_claim
from symtensor.checking.values.stored import stated_frame
from symtensor.crystals.readers.stream import FileOrBytes, beginning
from symtensor.crystals.readers.text import decode, read_file
from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.kinds import TensorKind

_is_symmetrised = re.compile(r'(?s)\s*\{.*?"result":\s*"symmetrised"').match
_DAMAGED = "these symmetrised values are damaged: write them again"


def saved_claim(values: object, source: FileOrBytes | None, kind: TensorKind) -> Claim | None:
    """Read an archive of arrays or symmetrised values. Anything else gives None."""
    if isinstance(values, Mapping) and values.get("result") == "symmetrised":
        return _symmetrised(values, values.get("symmetrised"), kind)
    start = ""
    with suppress(SymtensorError):  # Another reader says why it is no text.
        start = "" if source is None else beginning(source)
    if source is not None and _is_symmetrised(start):
        stored = _parsed(decode(read_file(source) if isinstance(source, Path) else source))
        return _symmetrised(stored, stored.get("symmetrised"), kind)
    if source is None or not is_archive(start) or "E_titles" in (arrays := archived_arrays(source)):
        return None
    if _is_symmetrised(description := str(arrays.get("description", ""))):
        return _symmetrised(_parsed(description), arrays, kind)
    name = _fitting(arrays, kind)
    return read_claim(arrays[name], kind).with_notes(f"Read from the array {quoted(name)}.")


def _parsed(text: str) -> Any:
    def number(item: dict[str, Any]) -> Any:
        return complex(item["real"], item["imag"]) if set(item) == {"real", "imag"} else item

    try:
        return json.loads(text, object_hook=number)
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise SymtensorError(_DAMAGED) from None


def _fitting(arrays: Mapping[str, NDArray[Any]], kind: TensorKind) -> str:
    """Name the array that is named after the tensor, or else the only one that fits it."""
    shapes = {name: x.shape for name, x in arrays.items() if x.dtype.kind in "iufc"}
    if kind.name in shapes or len(shapes) == 1:
        return kind.name if kind.name in shapes else next(iter(shapes))
    fitting = [name for name, x in shapes.items() if fits(kind, x) or (len(x) > 1 and fits(kind, x[1:]))]
    if len(fitting) != 1:
        held = ", ".join(f"{quoted(name)} {x}" for name, x in list(shapes.items())[:8]) or "no numbers"
        raise SymtensorError(f"exactly one array must fit {kind.name}, or bear that name. It holds {held}")
    return fitting[0]


def _symmetrised(stored: Mapping[Any, Any], arrays: Any, kind: TensorKind) -> Claim:
    try:
        held = {each["tensor"]: each for each in reversed(stored["quantities"])}  # The whole comes first.
        if (quantity := held.get(kind.name)) is None:
            names = " or ".join(map(quoted, list(held)[:8]))
            raise SymtensorError(f"these symmetrised values hold no {kind.name}: ask for {names}")
        if quantity["labels"] is not None:
            raise SymtensorError(
                "symmetrised values on ions or in a table are not read back: check the file they came from"
            )
        values, labels = np.asarray(arrays[quantity["name"]]), list(map(str, quantity["components"]))
        stated, source = stated_frame(stored), str(stored["source"]["name"])
    except SymtensorError:
        raise
    except (KeyError, IndexError, TypeError, ValueError):
        raise SymtensorError(_DAMAGED) from None
    if stated is None or values.size != len(labels):
        raise SymtensorError(_DAMAGED)
    # Components that were listed make a row in an order of their own.
    is_grid = fits(kind, values.shape) and [x.label for x in grid_cells(kind, values.shape)[0]] == labels
    claim = read_claim(values if is_grid else dict(zip(labels, values.ravel().tolist())), kind)
    return replace(claim, stated=replace(stated, source=source))
