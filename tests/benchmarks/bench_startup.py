"""Whole commands in fresh processes, beside importing SymPy, NumPy, spglib and gemmi."""

from tests.benchmarks.harness import Figure, main, process_times

EXAMPLES = ("BaTiO3", "PbZrO3", "Cr2O3", "MnF2", "MnTe", "Mn3IrSi")


def run():
    commands = [
        "--help",
        "tensor 136.499 M3",
        "multipoles MnTe M10",
        "report MnTe --brief",
        *(f"report {name}" for name in EXAMPLES),
    ]
    imports, usage, tensor, multipoles, brief, *reports = process_times(
        [["-c", "import sympy, numpy, spglib, gemmi"], *(["-m", "symtensor", *c.split()] for c in commands)]
    )
    return [
        Figure("Importing the four libraries", imports, unit="s"),
        Figure("`symtensor --help`, over those imports", usage / imports, 0.25, False),
        Figure("`symtensor tensor 136.499 M3`, over those imports", tensor / imports, 0.5, False),
        Figure("`symtensor report MnTe --brief`, over those imports", brief / imports, 1, False),
        Figure("`symtensor report`, slowest example, over those imports", max(reports) / imports, 3, False),
        Figure("`symtensor multipoles MnTe M10`", multipoles, 10, False, "s"),
    ]


if __name__ == "__main__":
    main(run)
