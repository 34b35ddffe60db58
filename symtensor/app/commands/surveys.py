"""`tables`, `find` and `domains`."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

import symtensor as st
from symtensor.app import options as shared
from symtensor.app.emitting import emit
from symtensor.app.options import TENSOR_HELP, add_command

_FORMATS = (*shared.FORMATS, "csv")
_WITHOUT_SOC = "the limit without spin-orbit coupling, for structures and spin point groups"


def register(commands: shared.Commands) -> None:
    _add_tables(
        add_command(commands, "tables", "a tensor, multipoles or k.p terms over many groups", _tables)
    )
    _add_find(add_command(commands, "find", "the groups that allow some things and forbid others", _find))
    _add_domains(add_command(commands, "domains", "the domain states, and a tensor in each", _domains))


def _add_groups(parser: ArgumentParser) -> None:
    argument = parser.add_argument(
        "--groups", nargs="+", action="extend", metavar="SET",
        help="magnetic-point (122, default), point (32), laue (11), magnetic-space (1651), space (230), "
        "with --no-soc collinear-spin (90), altermagnetic (37), spin-point (598), or any sources",
    )  # fmt: skip
    shared.completes_paths(argument)
    shared.add_perturbations(parser)


def _add_tables(parser: ArgumentParser) -> None:
    parser.add_argument(
        "what", metavar="WHAT", nargs="?",
        help=f"{TENSOR_HELP}; a multipole family (Q, M, G, T, E, H); or kp",
    )  # fmt: skip
    _add_groups(parser)
    parser.add_argument(
        "--multipoles", action="store_true", help="the tensor's multipoles, not its components"
    )
    shared.add_count(parser, "--rank", "the highest rank of a family (default 5)")
    shared.add_count(parser, "--order", "the highest power of k (default 4)")
    shared.add_no_soc(parser, _WITHOUT_SOC)
    shared.add_frame(parser)
    shared.add_output(parser, _FORMATS)
    shared.completes_paths(parser.add_argument("--atlas", metavar="DIR", help="write the whole atlas here"))


def _add_find(parser: ArgumentParser) -> None:
    for option in ("--allows", "--forbids"):
        parser.add_argument(
            option, action="append", default=[], metavar="X",
            help="a TENSOR, a multipole (T_z, M_xyz, 'd_xy M_z') or a multiplet (M_l=3); repeatable",
        )  # fmt: skip
    _add_groups(parser)
    shared.add_no_soc(parser, _WITHOUT_SOC)
    shared.add_output(parser, _FORMATS)


def _add_domains(parser: ArgumentParser) -> None:
    shared.add_source(parser, own_parent=True)
    parser.add_argument("tensor", metavar="TENSOR", help=TENSOR_HELP)
    shared.completes_paths(
        parser.add_argument(
            "--parent", metavar="SOURCE", help="the higher group (default: the structure without its moments)"
        )
    )
    shared.add_count(parser, "--embedding", "which of several ways the group lies in the parent")
    shared.add_no_soc(parser, _WITHOUT_SOC)
    shared.add_frame(parser)
    shared.add_output(parser, _FORMATS)


def _emit(result: st.Result, options: Namespace, inputs: Sequence[str | None]) -> None:
    """`emit` protects the file named by `options.file`, so name the input that is at risk."""
    if options.output and os.path.exists(options.output):
        files = (name for each in inputs if each for name in (each, *each.split(",")) if os.path.isfile(name))
        options.file = next((name for name in files if os.path.samefile(name, options.output)), None)
    emit(result, options)


def _tables(options: Namespace) -> None:
    if options.atlas is not None:
        _atlas(options)
        return
    if options.what is None:
        raise st.SymtensorError(
            "give WHAT, as in `symtensor tables piezomagnetic --groups point`, or --atlas DIR"
        )
    _emit(shared.call(st.table, options), options, options.groups or [])


def _atlas(options: Namespace) -> None:
    from symtensor.app.atlas.build import write_atlas

    if shared.given_options(options, "tables", apart_from=["atlas"]):
        raise st.SymtensorError("--atlas writes a fixed set of tables: give it no WHAT and no other option")
    print(f"wrote {write_atlas(options.atlas)} files", file=sys.stderr)


def _find(options: Namespace) -> None:
    _emit(shared.call(st.find, options), options, options.groups or [])


def _domains(options: Namespace) -> None:
    _emit(shared.call(st.domains, options), options, [options.parent])
