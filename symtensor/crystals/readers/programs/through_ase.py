"""Calling a reader of ASE, which is an optional extra."""

from __future__ import annotations

import io
import re
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from symtensor.crystals.readers.account import Account
from symtensor.crystals.readers.formats import Format
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.errors import SymtensorError, quoted

_MOST_WARNINGS = 5


def require(found: Format, module: str = "ase.io", library: str = "ASE") -> None:
    try:
        import_module(module)
    except ImportError:
        other = ", or give the OUTCAR" if found is Format.VASPRUN else ""
        raise SymtensorError(
            f"the format {found.value} is read through {library}, from the extra symtensor[ase]: "
            f'in a clone of symtensor, run pip install ".[ase]"{other}'
        ) from None


def with_ase_warnings(read: Callable[[], Account]) -> Account:
    """Adds what ASE says of the file to the account. Its advice to programmers is left out."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        account = read()
    texts = dict.fromkeys(" ".join(str(one.message).split()) for one in caught if one.category is UserWarning)
    account.warnings += [f"ASE warns: {quoted(text, 200)}" for text in list(texts)[:_MOST_WARNINGS]]
    return account


@contextmanager
def asking_ase(found: Format) -> Iterator[None]:
    """ASE's readers meet a damaged file with any exception."""
    try:
        yield
    except (SymtensorError, MemoryError):
        raise
    except Exception as error:
        raise SymtensorError(f"ASE cannot read this {found.value} file: {_cause(error)}") from None


def _cause(error: Exception) -> str:
    """A sentence that ASE wrote for its users is passed on, and one of Python's own is not."""
    text = str(error)
    if word := re.match(r"(?:could not convert|invalid literal).*?: '(.*)'", text):
        return f"it has {quoted(word[1])} where a number belongs"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    is_from_reader = Path(frame.filename).is_relative_to(Path(import_module("ase.io").__path__[0]))
    if is_from_reader and (frame.line or "").startswith("raise ") and len(text.split()) > 2:
        return "it reports " + quoted(text.strip("'\""), 200)
    return "a part that it needs is missing, cut short, or in a form that it does not know"


def read_atoms(content: str | bytes, found: Format, ase_format: str, **options: Any) -> Any:
    """The last structure. ASE gets the content and a fixed format, so it opens and guesses nothing."""
    import ase.io

    with asking_ase(found):
        file = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
        known = ase.io.formats.get_ioformat(ase_format)
        if known.acceptsfd:
            atoms = ase.io.read(file, -1, ase_format, parallel=False, **options)
        else:  # the reader itself takes an open file all the same
            atoms = next(known.read(file))
    if not len(atoms):
        raise SymtensorError(f"the {found.value} file lists no atoms")
    check_atom_count(len(atoms), f"the {found.value} file")
    return atoms
