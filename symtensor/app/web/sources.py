"""Crystals from a request. A request gives a name or the bytes of a file, and never a path."""

from __future__ import annotations

import base64
import bz2
import gzip
import hashlib
import io
import lzma
import threading
import zlib
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, wraps
from typing import Any, NamedTuple

import symtensor as st
from symtensor.errors import Option, addressing, on_command_line, quoted
from symtensor.results.overviews.info import Info

MAX_UPLOAD_BYTES = 2 * 2**20
CHANGES = {"axis": "Néel axis", "strain": "Strain", "electric_field": "E field", "magnetic_field": "B field"}
# The title of the control for each option that the page has.
CONTROLS = {**CHANGES, "site": "Site", "no-soc": "Spin-orbit coupling", "frame": "Frame", "order": "Order"}
_MOST_UNPACKED = 32 * 2**20
_KEPT_UPLOADS = 32
_LONGEST_NAME = 300
_engine = threading.Lock()


class Upload(NamedTuple):
    """A file, with the moments and the propagation vector that were typed for it."""

    name: str
    data: bytes
    moments: tuple[tuple[str, str], ...] = ()
    propagation: str | None = None


_uploads: OrderedDict[str, Upload] = OrderedDict()


def on_page(option: Option) -> str:
    """Name an option by its control, or send the reader to the command line if the page has none."""
    if option.name not in CONTROLS:
        return f"{on_command_line(option)} (on the command line)"
    value = "Off" if option.name == "no-soc" else option.value
    return f'the setting "{CONTROLS[option.name]}"' + (f" = {value}" if value else "")


def one_at_a_time(callback: Callable[..., Any]) -> Callable[..., Any]:
    """The server has threads, and the caches here and in the engine are not made for them."""

    @wraps(callback)
    def locked(*arguments: Any, **named: Any) -> Any:
        with _engine, addressing(on_page):
            return callback(*arguments, **named)

    return locked


def decoded(sent: dict[str, Any]) -> Upload:
    """The browser sends a data URL, or no content if the file is too large."""
    name, content = str(sent.get("name"))[:_LONGEST_NAME], sent.get("content")
    try:
        data = base64.b64decode(str(content or "").partition("base64,")[2])
    except ValueError:
        raise st.SymtensorError(f"{quoted(name)} did not arrive whole: upload it again") from None
    if content is None or len(data) > MAX_UPLOAD_BYTES:
        raise st.SymtensorError(
            f"{quoted(name)} is over the page's limit of {MAX_UPLOAD_BYTES // 2**20} MB: "
            "gzip it, or use the command line"
        )
    if _unpacks_too_far(data):
        raise st.SymtensorError(
            f"{quoted(name)} unpacks to more than the page's limit of {_MOST_UNPACKED // 2**20} MB: "
            "use the command line"
        )
    return Upload(name, data)


def _unpacks_too_far(data: bytes) -> bool:
    """An OUTCAR of any size would be read, and would hold up every other request."""
    for packing in (gzip, bz2, lzma):
        with suppress(OSError, EOFError, zlib.error, lzma.LZMAError), packing.open(io.BytesIO(data)) as file:
            return len(file.read(_MOST_UNPACKED + 1)) > _MOST_UNPACKED
    return False


def keep(upload: Upload) -> str:
    """The token by which later requests name this upload."""
    token = hashlib.sha256(repr(upload).encode()).hexdigest()[:24]
    _uploads[token] = upload
    _uploads.move_to_end(token)
    while len(_uploads) > _KEPT_UPLOADS:
        _uploads.popitem(last=False)
    return token


def kept(token: str) -> Upload:
    if token not in _uploads:
        raise st.SymtensorError("the server no longer holds this file: upload it again")
    _uploads.move_to_end(token)
    return _uploads[token]


def _options(changes: tuple[str, ...]) -> dict[str, str]:
    if any(len(text) > _LONGEST_NAME for text in changes):
        raise st.SymtensorError(f"give an axis, a strain or a field in up to {_LONGEST_NAME} characters")
    return {name: text for name, text in zip(CHANGES, changes) if text.strip()}


@lru_cache(maxsize=16)
def load_upload(upload: Upload, *changes: str) -> st.Crystal:
    moments = dict(upload.moments) or None
    return st.load_bytes(
        upload.data, upload.name, moments=moments, propagation=upload.propagation, **_options(changes)
    )


@lru_cache(maxsize=32)
def _load_name(name: str, *changes: str) -> st.Crystal:
    if not 0 < len(name.strip()) <= _LONGEST_NAME:
        raise st.SymtensorError(
            f"give a group such as 136.499 or an example, in up to {_LONGEST_NAME} characters"
        )
    return st.load_named(name, **_options(changes))


def crystal_of(source: str, token: str, *changes: str) -> st.Crystal:
    """`changes` are the texts of the options in CHANGES."""
    return load_upload(kept(token), *changes) if token else _load_name(source, *changes)


@lru_cache(maxsize=16)
def described(crystal: st.Crystal) -> Info:
    return st.info(crystal)
