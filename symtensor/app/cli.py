"""The `symtensor` command. Exit status: 0 success, 1 a check that fails, 2 bad input."""

from __future__ import annotations

import argparse
import atexit
import contextlib
import gc
import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from symtensor.app.emitting import to_standard_error, to_standard_output
from symtensor.app.options import Commands
from symtensor.app.overview import QUESTIONS, overview, short_usage
from symtensor.errors import SymtensorError, SymtensorWarning, addressing, on_command_line, printable
from symtensor.files import recording_reads
from symtensor.version import VERSION

_COMMAND_MODULES = (
    "analysis",
    "irreps",
    "subgroups",
    "landau",
    "invariants",
    "spin_models",
    "bands",
    "lattice",
    "scattering",
    "check",
    "screen",
    "surveys",
    "figures",
    "completion",
)
# Values such as -6m2, -y,x,z and -q,q,0 look like options to argparse, so they pass through it masked.
_VALUE_WITH_MINUS = re.compile(r"-([0-9.xyz]|sqrt|cos|sin|\w{1,7}[-+/0-9]*,|[-,]*\+)")
_MASK = "\N{ZERO WIDTH SPACE}"


class _PlainParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        unmasked = message.replace(_MASK, "").replace(repr(_MASK)[1:-1], "")
        to_standard_error(f"{self.format_usage()}{self.prog}: error: {printable(unmasked)}")
        self.exit(2)


class _Parser(_PlainParser):
    commands: Commands

    def format_help(self) -> str:
        return overview({name: parser.description for name, parser in self.commands.choices.items()})


class _CommandParser(_PlainParser):
    """Lets a TENSOR or a further path stand after an option."""

    _is_retry = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        parsed, left = super().parse_known_args(args, namespace)
        if not left or self._is_retry:
            return parsed, left
        self._is_retry = True  # Before Python 3.13 the next line calls this method.
        return self.parse_known_intermixed_args(args, namespace)


def build_parser(wanted: str | None = None) -> argparse.ArgumentParser:
    """Once the `wanted` command is registered, the others are left out. So `completion` comes last."""
    parser = _Parser(prog="symtensor")
    parser.add_argument("--version", action="version", version=f"symtensor {VERSION}")
    parser.commands = parser.add_subparsers(metavar="COMMAND", required=True, parser_class=_CommandParser)
    commands = parser.commands.choices
    if wanted != "completion" and any(wanted in names for names in QUESTIONS.values()):
        vars(parser.commands)["wanted"] = wanted
    for module in _COMMAND_MODULES:
        importlib.import_module(f"symtensor.app.commands.{module}").register(parser.commands)
        if wanted in commands:
            break
    for name in [wanted] if wanted in commands else commands:
        commands[name].usage = short_usage(commands[name])
    parser.set_defaults(parser=parser)
    return parser


def _unmasked(value: object) -> object:
    if isinstance(value, list):
        return [_unmasked(item) for item in value]
    return value.removeprefix(_MASK) if isinstance(value, str) else value


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    masked = [
        _MASK + word
        if _VALUE_WITH_MINUS.match(word) and not re.fullmatch(r"-[0-9]*\.?[0-9]+", word)
        else word
        for word in arguments
    ]
    # argparse passes over a failure to print the help or the version.
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            parsed = build_parser(*masked[:1]).parse_args(masked or ["--help"])
    finally:
        if printed.tell():
            to_standard_output(printed.getvalue())
    return argparse.Namespace(**{name: _unmasked(value) for name, value in vars(parsed).items()})


def _tell(kind: str, message: object) -> None:
    to_standard_error(f"symtensor: {kind}: {printable(str(message))}")


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # The process is ours, and the search for cycles would take a tenth of its time.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        # NumPy's idle threads would spin through a fifth of a short command. They sleep after 2^20 cycles.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), addressing(on_command_line), recording_reads():
        warnings.simplefilter("always", SymtensorWarning)
        warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
        try:
            options = _parse(sys.argv[1:] if arguments is None else arguments)
            return options.run(options) or 0
        except SymtensorError as error:
            _tell("error", error)
            return 2
        except KeyboardInterrupt:
            return 130
