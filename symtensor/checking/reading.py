"""From whatever a user hands to `check` to a Claim."""

from __future__ import annotations

import os
import re
from pathlib import Path

from symtensor.checking.claims import Claim
from symtensor.checking.limits import MAX_TABLE_LENGTH, check_text_length
from symtensor.checking.syntax.tokens import has_word
from symtensor.checking.text.latex import is_latex, latex_layout
from symtensor.checking.text.own_output import printed_claim
from symtensor.checking.text.plain_text import plain_layout
from symtensor.checking.values.context import Context
from symtensor.checking.values.json_text import is_json, json_layout
from symtensor.checking.values.objects import NPY_MARK, npy_array, object_layout
from symtensor.checking.values.settling import settled
from symtensor.checking.vasp.blocks import read_outcar
from symtensor.checking.vasp.scanning import is_outcar
from symtensor.crystals.readers.stream import beginning
from symtensor.crystals.readers.text import decode, read_file
from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.kinds import TensorKind

_FILE_NAME = re.compile(r"[^\n=]*(\.[A-Za-z]{2,4}|OUTCAR\S*)|[~.]*/[^\s=]+")
_LONGEST_PATH = 4096
_FORMATS = "text, CSV, JSON, LaTeX, .npy or a VASP OUTCAR"


def read_claim(values: object, kind: TensorKind | None, context: Context | None = None) -> Claim:
    r"""Read a claimed tensor of this kind, or with `kind=None` a spin Hamiltonian.

    `values` is a NumPy array, nested lists, a SymPy array, matrix or expression, a mapping
    {index: value}, text (LaTeX, JSON, plain numbers or relations), or the path of a file. A str is a path
    if such a file exists. No text is evaluated as Python. A `context` of its own reads a band model.

    >>> from symtensor.tensors.kinds import tensor_kind
    >>> read_claim(r"d_{16} = -2 d_{22}", tensor_kind("piezoelectric")).layout
    Components(values={'16': d_16, '22': d_22}, relations=(d_16 + 2*d_22,))
    """
    context = context or Context(kind)
    if isinstance(values, os.PathLike) or (isinstance(values, str) and names_a_file(values)):
        return _file_claim(Path(os.path.expanduser(os.fsdecode(values))), context)
    if isinstance(values, str):
        return _text_claim(decode(values.encode("utf-8", "replace"), may_be_empty=True), context)
    return settled(object_layout(values, context), context)


def names_a_file(text: str) -> bool:
    if len(text) > _LONGEST_PATH:
        return False
    is_one_word = re.fullmatch(r"[\w./]+", text) and has_word(text)
    return bool(os.path.exists(text) or _FILE_NAME.fullmatch(text) or is_one_word)


def _file_claim(path: Path, context: Context) -> Claim:
    if not os.path.isfile(path):
        raise SymtensorError(f"{quoted(path, 200)} is not a file: give the path of {_FORMATS}")
    try:
        if _starts_as_outcar(path):
            return read_outcar(path, context.kind)
        data = read_file(path)
        if data.startswith(NPY_MARK):
            return read_claim(npy_array(data), context.kind, context)
        if data.startswith((b"PK\x03\x04", b"%PDF", b"\x89HDF", b"\x80")):
            raise SymtensorError(f"this binary format is not read: give {_FORMATS}")
        return _text_claim(decode(data, may_be_empty=True), context)
    except SymtensorError as error:
        raise SymtensorError(f"{quoted(path, 200)}: {error}") from None


def _starts_as_outcar(path: Path) -> bool:
    try:
        return is_outcar(beginning(path))
    except SymtensorError:  # It is no text in lines, which another reader may take or explain.
        return False


def _text_claim(text: str, context: Context) -> Claim:
    if is_outcar(text):
        return read_outcar(text.encode("utf-8", "replace"), context.kind)
    check_text_length(len(text), MAX_TABLE_LENGTH)
    if is_json(text):
        return settled(json_layout(text, context), context)
    text = printed_claim(text, context)
    read = latex_layout if is_latex(text) else plain_layout
    return settled(read(text, context), context)
