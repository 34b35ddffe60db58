"""Atomic multipoles from DFT: the files that hold them, the atoms that they lie on, and their verdict."""
