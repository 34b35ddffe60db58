"""Options that several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import symtensor as st

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = argparse.Action

SOURCE_HELP = (
    "a CIF, magnetic CIF, POSCAR, OUTCAR or, with ASE, the file of another DFT code; "
    "an example (BaTiO3, PbZrO3, Cr2O3, MnF2, MnTe, Mn3IrSi); a group "
    "(136.499, P4_2'/mnm', 4'/mm'm, D4h, sg:136, og:136.5.1156, uni:1159); or a spin point group "
    "(^24/^1m^2m^1m, litvin:195)"
)
TENSOR_HELP = "a moment tensor (M3), a Jahn symbol (ae[V2]V) or a property (piezomagnetic)"
FORMATS = ("text", "latex", "json", "markdown")
PERTURBATIONS = ("strain", "electric_field", "magnetic_field")
_LOAD_OPTIONS = (
    "moments",
    "magmom",
    "axis",
    "propagation",
    "supercell",
    "block",
    "tolerance",
    "moment_tolerance",
    "find_symmetry",
    "layer",
    "moments_from",
    *PERTURBATIONS,
)


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[Any], int | None]
) -> argparse.ArgumentParser:
    # Abbreviated options would break when a later release adds one with the same start.
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=run)
    return parser


def completes_paths(argument: argparse.Action) -> None:
    """Have shell completion offer file names for an argument."""
    argument.complete = {"bash": "_shtab_compgen_files", "zsh": "_files", "tcsh": "f"}  # type: ignore[attr-defined]


def add_reading_choices(group: Any) -> None:
    group.add_argument(
        "--layer", action=argparse.BooleanOptionalAction,
        help="read the cell as one layer in vacuum, or as a bulk crystal (default: by the widest gap)",
    )  # fmt: skip
    group.add_argument(
        "--moments-from", type=str.lower, choices=("outcar", "incar", "vectors", "none"),
        help="the file of a VASP run that gives the moments (default: the OUTCAR, else the INCAR), "
        "the vectors of an XSF file, or none for the atoms alone",
    )  # fmt: skip


def add_tolerances(group: Any) -> None:
    group.add_argument(
        "--tolerance", type=float, metavar="A", help="for positions, in Angstrom (default 0.02)"
    )
    group.add_argument(
        "--moment-tolerance", type=float, metavar="MU", help="in Bohr magnetons (default 0.02)"
    )


def add_source(parser: argparse.ArgumentParser, optional: bool = False, own_parent: bool = False) -> None:
    """A command with its `own_parent` option, as `domains` has, gets only the other name of that flag."""
    completes_paths(
        parser.add_argument("source", metavar="SOURCE", nargs="?" if optional else None, help=SOURCE_HELP)
    )
    parser.add_argument(
        *["--parent"] * (not own_parent), "--paramagnet", dest="paramagnet", action="store_true",
        help="drop the moments and the primes, and use the grey group of the paramagnet",
    )  # fmt: skip
    group = parser.add_argument_group("reading a structure")
    group.add_argument(
        "--moment", dest="moments", action="append", metavar="LABEL=a,b,c",
        help="a moment along a, b, c, for a label or one atom (Mn1@1/2,1/2,1/2=0,0,-4.6); repeatable",
    )  # fmt: skip
    group.add_argument("--magmom", help='VASP\'s MAGMOM for a POSCAR, such as "4.6 -4.6 4*0"')
    group.add_argument("--axis", metavar="u,v,w", help="turn collinear moments to this lattice direction")
    group.add_argument(
        "--propagation", metavar="k1,k2,k3", help="a commensurate propagation vector for --moment"
    )
    group.add_argument("--supercell", metavar="n1,n2,n3", help="repeat the cell before placing moments")
    group.add_argument(
        "--block", help="the data block of a CIF that holds several: its name, prefix or number"
    )
    group.add_argument(
        "--find-symmetry", action="store_true", default=None, help="ignore the declared group and search"
    )
    add_reading_choices(group)
    add_tolerances(group)
    add_perturbations(parser)


def add_perturbations(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("perturbations, which lower the group and move no atom or moment")
    group.add_argument(
        "--strain", metavar="xy|u,v,w",
        help="components in the crystal frame (xy, xx-yy), or the lattice direction of a uniaxial strain",
    )  # fmt: skip
    for name in ("electric", "magnetic"):
        group.add_argument(
            f"--{name}-field", metavar="u,v,w|x", help="a lattice direction, or an axis of the crystal frame"
        )


def add_question(parser: argparse.ArgumentParser, site: bool = True) -> None:
    if site:
        parser.add_argument(
            "--site", help="an atom label, an element, a Wyckoff position (4f) or coordinates (1/3,2/3,z)"
        )
    add_no_soc(parser)
    parser.add_argument(
        "--model", choices=("spin-group", "parent"), help="without SOC (default: spin-group for a structure)"
    )
    add_frame(parser)


def add_no_soc(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-soc", dest="soc", action="store_false", help="the limit without spin-orbit coupling"
    )


def add_frame(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--frame", default="crystal",
        help='crystal (default), standard, magnetic, site, birss, ieee, "z=[111]", "x=[110],z=[001]", '
        'or rows "0,1,0;-1,0,0;0,0,1"',
    )  # fmt: skip


def add_output(parser: argparse.ArgumentParser, formats: Sequence[str] = FORMATS) -> None:
    parser.add_argument("--format", choices=formats, help="default: by the suffix of -o, else text")
    parser.add_argument("--standalone", action="store_true", help="LaTeX as a whole document")
    paper = parser.add_argument_group("LaTeX for a paper")
    paper.add_argument("--bare", action="store_true", help="only the main equation or table, numbered")
    paper.add_argument("--part", metavar="NAME", help="another part alone; --bare lists them in its comment")
    paper.add_argument("--label", metavar="KEY", help="the part alone, with this \\label")
    paper.add_argument(
        "--caption", metavar="TEXT", help="the table alone, with this plain text as its caption"
    )
    completes_paths(
        parser.add_argument("-o", "--output", metavar="FILE", help="write here and not to standard output")
    )
    parser.set_defaults(formats=formats)


def load_source(options: argparse.Namespace) -> st.Crystal:
    given = {name: getattr(options, name) for name in _LOAD_OPTIONS}
    chosen = {name: value for name, value in given.items() if value is not None}
    return st.load(options.source, parent=options.paramagnet, **chosen)


def perturbations_of(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in PERTURBATIONS}


def question_of(options: argparse.Namespace) -> dict[str, Any]:
    """Collect the keyword arguments that say what is asked, as far as the command has them."""
    names = ("site", "soc", "frame", "model", "solver")
    return {name: getattr(options, name) for name in names if hasattr(options, name)}
