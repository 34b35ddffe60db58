"""Options that several commands share."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import symtensor as st
from symtensor.app.emitting import emit

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = argparse.Action

Answer = TypeVar("Answer")

SOURCE_HELP = (
    "a CIF, magnetic CIF, POSCAR, OUTCAR or, with ASE, the file of another DFT code; "
    "an example (BaTiO3, PbZrO3, Cr2O3, MnF2, MnTe, Mn3IrSi); a group "
    "(136.499, P4_2'/mnm', 4'/mm'm, D4h, sg:136, og:136.5.1156, uni:1159); a Curie group (infmm, Dinfh); "
    "or a spin point group "
    "(^24/^1m^2m^1m, litvin:195)"
)
TENSOR_HELP = "a moment tensor (M3), a Jahn symbol (ae[V2]V) or a property (piezomagnetic)"
FORMATS = ("text", "latex", "json", "markdown")
_WITHOUT_PARAMETERS = (
    *("info", "responses", "report", "check", "tables", "find", "subgroups", "directions", "switch-on"),
)


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[Any], int | None]
) -> argparse.ArgumentParser:
    # Abbreviated options would break when a later release adds one with the same start.
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=run)
    return parser


def asked_for(commands: Commands, *parsers: argparse.ArgumentParser) -> list[argparse.ArgumentParser]:
    """Keep the parser that `build_parser` marked as `wanted`, or else all. Adding options takes time."""
    wanted = getattr(commands, "wanted", None)
    return [each for each in parsers if wanted is None or each is commands.choices.get(wanted)]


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
    flags = ["--paramagnet"] if own_parent else ["--parent", "--paramagnet"]
    parser.add_argument(
        *flags, dest="paramagnet", action="store_true",
        help="drop the moments and the primes, and use the grey group of the paramagnet",
    )  # fmt: skip
    parser.add_argument(
        "--subgroup", metavar="IRREPS:ROW",
        help="use one row of `subgroups`, by its number or its group: R4+,M3+:3 or mL3+:15.90",
    )  # fmt: skip
    group = parser.add_argument_group("reading a structure")
    group.add_argument(
        "--moment", dest="moments", action="append", metavar="LABEL=a,b,c",
        help="a moment along a, b, c, for a label or one atom (Mn1@1/2,1/2,1/2=0,0,-4.6); repeatable",
    )  # fmt: skip
    group.add_argument("--magmom", help='VASP\'s MAGMOM for a POSCAR, such as "4.6 -4.6 4*0"')
    group.add_argument("--axis", metavar="u,v,w", help="rotate collinear moments to this lattice direction")
    group.add_argument(
        "--rotate", metavar="ROTATION", help='rotate all moments rigidly, in degrees: "30 about c"'
    )
    group.add_argument(
        "--propagation",
        metavar="k1,k2,k3",
        help="a commensurate propagation vector for --moment, or any for --wave",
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
    _add_wave(parser)
    add_perturbations(parser)


def _add_wave(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "an incommensurate order, with --propagation and sizes from --moment Mn=4"
    )
    group.add_argument(
        "--wave", metavar="SHAPE",
        help="helix, cycloid, spiral, cone or sinusoidal; --axis is its plane's normal, or its direction",
    )  # fmt: skip
    group.add_argument(
        "--spin-plane", metavar="u,v,w;u,v,w", help='the moments rotate from the first to the second: "b;c"'
    )
    group.add_argument(
        "--phase", dest="phases", action="append", metavar="LABEL=DEGREES",
        help="added to 2 pi q.r, for a label or one atom (Mn1@1/2,1/2,1/2=180); repeatable",
    )  # fmt: skip
    group.add_argument("--cone-angle", metavar="DEGREES", help="between the moments of a cone and its axis")
    group.add_argument(
        "--ellipticity", metavar="RATIO", help="the second semi-axis of --spin-plane over the first"
    )
    group.add_argument(
        "--incommensurate", action="store_true", default=None,
        help="take the spiral that a commensurate cell holds as incommensurate",
    )  # fmt: skip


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


def add_question(parser: argparse.ArgumentParser, site: bool = True, more_frames: str = "") -> None:
    if site:
        parser.add_argument(
            "--site", help="an atom label, an element, a Wyckoff position (4f) or coordinates (1/3,2/3,z)"
        )
    add_no_soc(parser)
    parser.add_argument(
        "--model", choices=("spin-group", "parent"), help="without SOC (default: spin-group for a structure)"
    )
    add_frame(parser, f"site, {more_frames}" if site else more_frames)


def option(parser: argparse.ArgumentParser, flag: str) -> argparse.Action:
    """Find a shared option, to fit its help to one command."""
    return vars(parser)["_option_string_actions"][flag]


def unlist(parser: argparse.ArgumentParser, *flags: str) -> None:
    """Keep options out of the help. They are still read, so that the command can say why they do nothing."""
    for flag in flags:
        option(parser, flag).help = argparse.SUPPRESS


def add_no_soc(parser: argparse.ArgumentParser, help: str = "the limit without spin-orbit coupling") -> None:
    parser.add_argument("--no-soc", dest="soc", action="store_false", help=help)


def add_frame(parser: argparse.ArgumentParser, more_frames: str = "") -> None:
    parser.add_argument(
        "--frame", default="crystal",
        help=f'crystal (default), standard, magnetic, {more_frames}birss, ieee, octahedral, '
        '"z=[111]", "x=[110],z=[001]", or rows "0,1,0;-1,0,0;0,0,1"',
    )  # fmt: skip


def add_wave_vector(parser: Any, purpose: str) -> None:
    help = f"{purpose}: a name such as K, or fractions of the reciprocal cell"
    parser.add_argument("--at", metavar="k1,k2,k3", help=help)


def add_count(parser: Any, flag: str, help: str) -> None:
    """Add an option for a whole number, such as an order or a rank, whose default is the function's own."""
    parser.add_argument(flag, type=int, metavar="N", help=help)


def add_output(parser: argparse.ArgumentParser, formats: Sequence[str] = FORMATS) -> None:
    parser.add_argument("--format", choices=formats, help="default: by the suffix of -o, else text")
    parser.add_argument("--standalone", action="store_true", help="LaTeX as a whole document")
    if parser.prog.split()[-1] not in _WITHOUT_PARAMETERS:
        parser.add_argument(
            "--rename", action="append", metavar="OLD=NEW",
            help='your name for a parameter, or a linear change such as "J1=J+K/3, G1_xx=-K/3"; repeatable',
        )  # fmt: skip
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


def given_options(options: argparse.Namespace, command: str, apart_from: Sequence[str]) -> list[str]:
    """Name the arguments of a command that differ from their defaults."""
    return [
        action.option_strings[-1] if action.option_strings else action.metavar
        for action in vars(options.parser.commands.choices[command])["_actions"]
        if action.dest not in apart_from and getattr(options, action.dest, action.default) != action.default
    ]


def warn(message: str) -> None:
    warnings.warn(message, st.SymtensorWarning, stacklevel=2)


def call(function: Callable[..., Answer], options: argparse.Namespace, **others: Any) -> Answer:
    """Call a public function with the options that bear the names of its arguments, and with `others`.

    An option that was not given is left to the function's default, and `crystal` is the loaded SOURCE.
    """
    from inspect import signature

    names, given = signature(function).parameters, vars(options)
    if "crystal" in names and "crystal" not in others:
        others["crystal"] = load_source(options)
    return function(**{name: given[name] for name in names if given.get(name) is not None} | others)


def load_source(options: argparse.Namespace) -> st.Crystal:
    if options.subgroup is None:
        return call(st.load, options, parent=options.paramagnet)
    from symtensor.api.sources import as_crystal
    from symtensor.app.subgroup_rows import chosen_row

    if options.moments or options.magmom:
        warn("the given moments are the parent's: they choose its magnetic sites, and the row has its own")
    # These act on the row, and the other options on the file.
    names = ("axis", "rotate", "strain", "electric_field", "magnetic_field")
    later = {name: getattr(options, name) for name in names}
    source = call(st.load, options, **dict.fromkeys(later))
    if as_crystal(source, takes_curie=True, takes_modulated=True).modulation:
        raise st.SymtensorError(
            f"{source.name} is incommensurate, and --subgroup would put another order in its place: leave "
            "out one of the two, or give the average structure as the source"
        )
    row = chosen_row(source, options.subgroup)
    return st.load(row, parent=options.paramagnet, **later)


def printing(function: str) -> Callable[[argparse.Namespace], None]:
    """Make a command that prints the result of a public function, which is imported only when it runs."""
    return lambda options: emit(call(getattr(st, function), options), options)
