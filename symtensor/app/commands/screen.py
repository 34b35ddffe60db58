"""`screen`."""

from __future__ import annotations

from argparse import Namespace

import symtensor as st
from symtensor.app import options as shared
from symtensor.app.emitting import to_standard_error


def register(commands: shared.Commands) -> None:
    parser = shared.add_command(commands, "screen", "many structures, a row each", _screen)
    shared.completes_paths(
        parser.add_argument("paths", metavar="PATH", nargs="+", help="a file, a folder or a quoted glob")
    )
    parser.add_argument(
        "--tensor", dest="tensors", action="append", metavar="TENSOR",
        help=f"add a column with the free parameters of {shared.TENSOR_HELP}; repeatable",
    )  # fmt: skip
    shared.add_no_soc(parser, "count tensors without spin-orbit coupling")

    reading = parser.add_argument_group("reading the structures")
    shared.add_tolerances(reading)
    reading.add_argument(
        "--axis", metavar="u,v,w", help="the direction of collinear moments, for the files that give none"
    )
    reading.add_argument("--find-symmetry", action="store_true", help="ignore declared groups and search")
    shared.add_reading_choices(reading)
    shared.add_perturbations(parser)

    writing = parser.add_argument_group("writing the rows")
    shared.completes_paths(
        writing.add_argument("-o", "--output", metavar="FILE", required=True, help="where the rows go")
    )
    writing.add_argument("--format", choices=("csv", "jsonl"), help="default: by the suffix of -o, else csv")
    writing.add_argument("--resume", action="store_true", help="keep the rows of FILE and add the rest")
    writing.add_argument("--overwrite", action="store_true", help="replace an earlier screening in FILE")
    writing.add_argument("--quiet", dest="progress", action="store_false", help="no progress bar or summary")

    running = parser.add_argument_group("running")
    running.add_argument("--workers", type=int, metavar="N", help="processes (default: all usable cores)")
    running.add_argument("--timeout", type=float, metavar="SECONDS", help="for one file (default 120)")
    running.add_argument("--memory-limit", type=float, metavar="GB", help="for one process (default 4)")
    running.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _screen(options: Namespace) -> None:
    summary = shared.call(st.screen, options)
    if options.progress:
        to_standard_error(str(summary))
