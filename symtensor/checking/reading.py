"""From whatever a user hands to `check` to a Claim."""

from __future__ import annotations

import io
import os
import re
import warnings
from pathlib import Path

import numpy as np

from symtensor.checking.claims import Claim
from symtensor.checking.syntax.tokens import has_word
from symtensor.checking.text.latex import is_latex, latex_layout
from symtensor.checking.text.own_output import printed_claim
from symtensor.checking.text.plain_text import plain_layout
from symtensor.checking.values.entries import Reading
from symtensor.checking.values.objects import object_layout
from symtensor.checking.values.settling import settled
from symtensor.checking.values.stored import from_json
from symtensor.checking.vasp.blocks import read_outcar
from symtensor.checking.vasp.scanning import is_outcar
from symtensor.crystals.readers.stream import beginning
from symtensor.crystals.readers.text import decode, read_file
from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.kinds import TensorKind

_FILE_NAME = re.compile(r"[^\n=]*(\.[A-Za-z]{2,4}|OUTCAR\S*)|[~.]*/[^\s=]+")
_LONGEST_PATH = 4096
_FORMATS = "text, CSV, JSON, LaTeX, .npy or a VASP OUTCAR"


def read_claim(values: object, kind: TensorKind | None, reading: Reading | None = None) -> Claim:
    r"""Read a claimed tensor of this kind, or with `kind=None` a spin Hamiltonian.

    `values` is a NumPy array, nested lists, a SymPy array, matrix or expression, a mapping
    {index: value}, text (LaTeX, JSON, plain numbers or relations), or the path of a file. A str is a path
    if such a file exists. No text is evaluated as Python. A band model brings its own `reading`.

    >>> from symtensor.tensors.kinds import tensor_kind
    >>> read_claim(r"d_{16} = -2 d_{22}", tensor_kind("piezoelectric")).layout
    Components(values={'16': d_16, '22': d_22}, relations=(d_16 + 2*d_22,))
    """
    reading = reading or Reading(kind)
    if path := path_in(values, _FORMATS):
        try:
            if _starts_as_outcar(path):
                return read_outcar(path, reading.kind)
            return _claim(file_content(path, _FORMATS), reading)
        except SymtensorError as error:
            raise SymtensorError(f"{quoted(path, 200)}: {error}") from None
    if isinstance(values, str):
        values = decode(values.encode("utf-8", "replace"), may_be_empty=True)
    return _claim(values, reading)


def path_in(values: object, formats: str) -> Path | None:
    """Give the file that the values name, if they look like a path."""
    if isinstance(values, str) and len(values) <= _LONGEST_PATH:
        is_one_word = re.fullmatch(r"[\w./]+", values) and has_word(values)
        if not (os.path.exists(values) or _FILE_NAME.fullmatch(values) or is_one_word):
            return None
    elif not isinstance(values, os.PathLike):
        return None
    if not os.path.isfile(path := Path(os.path.expanduser(os.fsdecode(values)))):
        raise SymtensorError(f"{quoted(path, 200)} is not a file: give the path of {formats}")
    return path


def file_content(path: Path, formats: str) -> object:
    """Read the text of a file, or the array of a .npy file. Pickles are never loaded."""
    data = read_file(path)
    if data.startswith((b"PK\x03\x04", b"%PDF", b"\x89HDF", b"\x80")):
        raise SymtensorError(f"this binary format is not read: give {formats}")
    if not data.startswith(b"\x93NUMPY"):
        return decode(data, may_be_empty=True)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return np.load(io.BytesIO(data), allow_pickle=False)
    except Exception:  # A damaged header fails in the tokenizer, the allocator or NumPy itself.
        raise SymtensorError(
            "the .npy file is damaged or holds pickled objects: save an array of floats"
        ) from None


def _starts_as_outcar(path: Path) -> bool:
    try:
        return is_outcar(beginning(path))
    except SymtensorError:  # It is no text in lines, which another reader may take or explain.
        return False


def _claim(values: object, reading: Reading) -> Claim:
    if isinstance(values, str) and is_outcar(values):
        return read_outcar(values.encode("utf-8", "replace"), reading.kind)
    if not isinstance(values := from_json(values), str):
        return settled(object_layout(values, reading), reading)
    text = printed_claim(values, reading)
    return settled((latex_layout if is_latex(text) else plain_layout)(text, reading), reading)
