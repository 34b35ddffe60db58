"""Space-group symbols in every setting, against spglib, ISO-MAG and the meaning of each place."""

import re
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.crystals.sites import Site, wyckoff_position
from symtensor.groups.database import ask_spglib, hall_entry
from symtensor.groups.names.lookup import find_group
from symtensor.groups.names.setting_symbols import SymbolReading, colourings, matches
from symtensor.groups.names.settings import all_settings
from symtensor.groups.wyckoff.positions import wyckoff_positions
from tests.groups import iso_mag
from tests.shared_data import DATA, needs_shared

TABULATED = all_settings()[:530]
GENERIC_METRIC = np.array(((50, 3, 7), (3, 61, 11), (7, 11, 83)))


def arrays(group):
    rotations, translations, primes, _ = zip(*group.operations())
    return np.array(rotations, dtype="intc"), np.array(translations, dtype=float), np.array(primes)


def lattice_for(rotations):
    return np.linalg.cholesky((rotations.transpose(0, 2, 1) @ GENERIC_METRIC @ rotations).mean(axis=0))


def as_set(rotations, translations):
    steps = np.rint(24 * translations).astype(int) % 24
    return {(*r, *t) for r, t in zip(rotations.reshape(-1, 9).tolist(), steps.tolist())}


@cache
def spglib_operations(hall):
    found = ask_spglib("get_symmetry_from_database", hall)
    return as_set(found["rotations"], found["translations"])


def directions(setting):
    """What each place stands for, after International Tables."""
    if setting.number <= 74:
        return np.eye(3, dtype=int)
    if setting.choice == "R":
        return [(1, 1, 1), (1, -1, 0)]
    return [(0, 0, 1), (1, 1, 1) if setting.number >= 195 else (1, 0, 0), (1, -1, 0)]


def is_primed(rotations, primes, element, direction):
    """Whether the group holds an element like "4_2", "-3" or "n" along a direction with time reversal."""
    order = 2 if element.isalpha() else int(element.lstrip("-")[0])
    sign = 1 if element[0].isdigit() else -1
    proper = sign * rotations
    trace = {1: 3, 2: -1, 3: 0, 4: 1, 6: 2}[order]
    along = (np.linalg.det(proper) > 0) & (proper.trace(axis1=1, axis2=2) == trace)
    (answer,) = set(primes[along & (proper @ direction == direction).all(axis=1)].tolist())
    return answer


def check_every_placement_of_primes(hall, setting):
    """Returns the groups found. Symbols are put together here, one for each way to prime the elements."""
    places = setting.spellings[0]
    elements = [(e, d) for place, d in zip(places, directions(setting)) for e in place.split("/")]
    template = setting.lattice + "".join("/".join(e + "{}" for e in place.split("/")) for place in places)
    marks = [("",) if element in ("1", "3") else ("", "'") for element, _ in elements]
    rotations = np.unique(arrays(setting.group)[0], axis=0)
    # The placements that form a group are the sign representations: as many as cosets of the squares.
    squares = np.unique(((rotations @ rotations)[:, None] @ (rotations @ rotations)).reshape(-1, 9), axis=0)
    found = []
    for primes in product(*marks):
        text = template.format(*primes) + f":{setting.choice}" * bool(setting.choice)
        if not any(match.reading for match in matches(template.format(*primes))):
            continue
        named = find_group(text)
        turns, translations, reversals = arrays(named.group)
        assert [is_primed(turns, reversals, *each) for each in elements] == [*map(bool, primes)], text
        assert as_set(turns, translations) == spglib_operations(hall), text
        found.append(named)
    assert len(found) == len(rotations) // len(squares)
    return found


def spglib_uni(group):
    rotations, translations, primes = arrays(group)
    found = ask_spglib(
        "get_magnetic_spacegroup_type_from_symmetry", rotations, translations, primes, lattice_for(rotations)
    )
    return found.uni_number


@pytest.mark.parametrize("hall", [4, 82, 92, 105, 130, 294, 324, 426, 461, 525])
def test_primes_lie_along_their_places(hall):
    for named in check_every_placement_of_primes(hall, TABULATED[hall - 1]):
        assert named.setting.type.uni == spglib_uni(named.group)


@pytest.mark.slow
def test_every_setting_with_every_placement_of_primes():
    found = [each for pair in enumerate(TABULATED, 1) for each in check_every_placement_of_primes(*pair)]
    assert len({named.setting.type.uni for named in found}) == 230 + 674
    assert [named.name for named in found if named.setting.type.uni != spglib_uni(named.group)] == []
    assert len(found) == 2487


@pytest.mark.slow
def test_every_setting_with_time_reversal_or_an_anti_translation():
    unis, count = set(), 0
    for hall, setting in enumerate(TABULATED, 1):
        for reading in colourings(setting):
            if reading.grey or reading.subscript:
                named = find_group(reading.symbol)
                rotations, translations, primes = arrays(named.group)
                assert as_set(rotations[~primes], translations[~primes]) == spglib_operations(hall)
                shifts = translations[primes & (rotations == np.eye(3)).all(axis=(1, 2))].tolist()
                assert expected_shift(reading) in shifts, reading.symbol
                unis.add(named.setting.type.uni)
                count += 1
    assert (len(unis), count) == (230 + 517, 2768)


def expected_shift(reading):
    letter = (
        "c" if reading.subscript == "S" or (reading.subscript and reading.setting.choice == "H") else None
    )
    letter = letter or reading.subscript
    halved = {"": "", "A": "bc", "B": "ac", "C": "ab", "I": "abc"}.get(letter, letter)
    return [0.5 * (axis in halved) for axis in "abc"]


def test_short_and_full_symbols_name_their_setting():
    for hall, setting in enumerate(TABULATED, 1):
        assert as_set(*arrays(setting.group)[:2]) == spglib_operations(hall)
    for hall, setting in list(enumerate(TABULATED, 1))[::7]:
        suffix = f":{setting.choice}" * bool(setting.choice)
        full = hall_entry(hall).international_full
        for text in (full, full.replace("_", ""), *map(SymbolReading(setting).written, setting.spellings)):
            named = find_group(text + suffix)
            # The glide e does not tell Cmma from Cmmb, which differ in their origin alone.
            if "e" in text and setting.number in (67, 68):
                assert named.setting.type.space_group == setting.number
            else:
                assert as_set(*arrays(named.group)[:2]) == spglib_operations(hall), text


@needs_shared
def test_groups_carried_to_other_settings_are_those_of_iso_mag():
    """Bringing the operations back with the reported change of cell gives those of ISO-MAG."""
    cases = [(e, s) for e in iso_mag.entries() for s in TABULATED if s.number == int(e.bns.split(".")[0])]
    cases = [(entry, setting) for entry, setting in cases if setting.axes or setting.choice][::19]
    assert len(cases) > 150
    for entry, setting in cases:
        named = find_group(find_group(f"{entry.bns}:{setting.choice}{setting.axes}").name)
        assert named.setting.type.bns == entry.bns
        matrix, origin = np.array(named.setting.matrix, float), np.array(named.setting.origin, float)
        back = np.linalg.inv(matrix)
        for rotation, translation, primed in zip(*arrays(named.group)):
            turned = tuple(map(tuple, np.rint(back @ rotation @ matrix).astype(int).tolist()))
            shift = np.rint(12 * back @ (translation + rotation @ origin - origin)).astype(int) % 12
            assert (turned, tuple(shift.tolist()), primed) in entry.operations


@needs_shared
def test_an_og_symbol_is_never_read_as_another_group():
    table = (DATA / "iso-mag" / "magnetic_table_bns.txt").read_text()
    rows = re.findall(r"BNS: \S+ (\S+) +OG: \S+ (._\S+)", table)
    assert len(rows) == 517
    for symbol in {og for _, og in rows} - {bns for bns, _ in rows}:
        with pytest.raises(st.SymtensorError, match="OG"):
            find_group(symbol)


@pytest.mark.parametrize(
    ("text", "name", "bns", "understood"),
    [
        ("Pbnm", "Pbnm", "62.441", "space group 62, Pnma, with axes cab, colourless"),
        ("P b' n' m", "Pb'n'm", "62.448", "with axes cab"),
        ("P2_1'/b' 2_1'/n' 2_1/m", "Pb'n'm", "62.448", "with axes cab"),
        ("62.448:cab", "Pb'n'm", "62.448", "with axes cab"),
        ("Pbnm1'", "Pbnm1'", "62.442", "with axes cab"),
        ("sg:Pbnm", "Pbnm1'", "62.442", "taken as grey"),
        ("P_cbnm", "P_cbnm", "62.451", "anti-translation 0,0,1/2"),
        ("P2_1'/n", "P2_1'/n", "14.77", "unique axis b, cell choice 2"),
        ("P21/b", "P112_1/b", "14.75", "unique axis c, cell choice 3"),
        ("P2_1/c:c", "P112_1/a", "14.75", "unique axis c, cell choice 1"),
        ("P 21/c 1 1", "P2_1/c11", "14.75", "unique axis a, cell choice 3"),
        ("P1121'", "P1121'", "3.2", "not P112_1', which needs its underscore"),
        ("I2'/a'", "I2'/a'", "15.89", "cell choice 3"),
        ("Bmeb", "Bmab", "64.469", "axes a-cb"),
        ("I 21/m 21/m 21/a", "Imma", "74.554", "axes abc"),
        ("P 4/n 21/m 2/m :1", "P4/nmm:1", "129.411", "origin choice 1"),
        ("Pncb", "Pncb:2", "50.277", "origin choice 2"),
        ("Fd-3m':2", "Fd-3m':2", "227.131", "origin choice 2"),
        ("Fd-3m (origin choice 1)", "Fd-3m:1", "227.128", "origin choice 1"),
        ("F d -3 m Z", "Fd-3m:2", "227.128", "origin choice 2"),
        ("Fd-3m:1 1'", "Fd-3m1':1", "227.129", "origin choice 1"),
        ("sg:227:1", "Fd-3m1':1", "227.129", "origin choice 1"),
        ("R-3c:h", "R-3c:H", "167.103", "hexagonal axes"),
        ("R-3'c':R", "R-3'c':R", "167.106", "rhombohedral axes"),
        ("R -3 c R", "R-3c:R", "167.103", "rhombohedral axes"),
        ("R_I-3c:R", "R_I-3c:R", "167.108", "anti-translation 1/2,1/2,1/2"),
        ("C-1", "C-1", "2.4", "the cell of C-1"),
        ("F4'/mmm'", "F4'/mmm'", "139.534", "the cell of F4/mmm"),
    ],
)
def test_names_in_other_settings(text, name, bns, understood):
    crystal = st.load(text)
    assert (crystal.name, crystal.bns) == (name, bns)
    assert understood in crystal.understood


@pytest.mark.parametrize(
    ("text", "free"),
    [("Pb'n'm", "z"), ("Pn'ma'", "y"), ("Pmc'n'", "x"), ("P2_1'/n'", "xz"), ("P112_1/a", "z")],
)
def test_the_moment_is_in_the_axes_of_the_symbol(text, free):
    assert st.allowed_tensor(text, "M1").to_dict()["basis"] == [{axis: "1"} for axis in free]


# Multiplicities, letters and site symbols as recalled from International Tables.
@pytest.mark.parametrize(
    ("text", "point", "label", "symmetry"),
    [
        ("Pbnm", "1/2,0,0", "4b", "-1"),
        ("Pb'n'm", "x,y,1/4", "4c", "..m"),
        ("Pmm'm", "1/2,0,0", "1b", "mm'm"),
        ("Pmm'm", "x,0,0", "2i", "2'm'm"),
        ("P2_1/n", "1/2,0,0", "2d", "-1"),
        ("P2_1/n", "0,1/2,0", "2c", "-1"),
        ("I2/m", "0,0,1/2", "2d", "2/m"),
        ("P112_1/m", "x,y,1/4", "2e", "m"),
        ("Fd-3m:1", "0,0,0", "8a", "-43m"),
        ("Fd-3m:1", "5/8,5/8,5/8", "16d", ".-3m"),
        ("Fd-3m:2", "0,0,0", "16c", ".-3m"),
        ("I4_1/amd:1", "0,0,0", "4a", "-4m2"),
        ("R-3'c':R", "x,x,x", "4c", "3."),
        ("R-3c:R", "1/4,1/4,1/4", "2a", "32"),
        ("R-3c:H", "0,0,z", "12c", "3."),
    ],
)
def test_sites_are_in_the_setting_of_the_symbol(text, point, label, symmetry):
    for site in (point, label):
        (found,) = st.info(text, site=site).to_dict()["sites"]
        assert (found["wyckoff"], found["symmetry"]) == (label, symmetry)
        assert found["in_cell"] == int(label[:-1])


def letters_that_spglib_swaps(hall, setting):
    crystal = as_crystal(SymbolReading(setting).symbol)
    rotations, translations, _ = arrays(as_crystal(crystal).group)
    positions = wyckoff_positions(as_crystal(crystal).group, as_crystal(crystal).setting)
    generic = [Fraction(1237, 10000), Fraction(2843, 10000), Fraction(4519, 10000)]
    seeds = [(np.array(p.matrix) @ generic + p.offset).astype(float) for p in positions]
    seeds.append(np.array((0.3571, 0.0613, 0.1949)))
    orbits = [np.unique(((rotations @ seed + translations) % 1).round(7) % 1, axis=0) for seed in seeds]
    assert [len(orbit) for orbit in orbits[:-1]] == [p.multiplicity for p in positions]
    species = [n for n, orbit in enumerate(orbits) for _ in orbit]
    cell = (lattice_for(rotations), np.concatenate(orbits), species)
    found = ask_spglib("get_symmetry_dataset", cell, hall_number=hall)
    # spglib letters the place to which it moves each atom.
    moved = (found.transformation_matrix @ seed + found.origin_shift for seed in seeds[:-1])
    ours = [wyckoff_position(crystal, Site("", tuple(x.tolist()))).letter for x in moved]
    return {a for n, a in enumerate(ours) if a != found.wyckoffs[species.index(n)] and a != "alpha"}


@pytest.mark.slow
def test_wyckoff_letters_are_those_of_spglib():
    """In some cell choices of three groups, spglib swaps two letters that the change of cell keeps."""
    others = [(hall, s) for hall, s in enumerate(TABULATED, 1) if s.axes or s.choice in ("1", "R")]
    swaps = [(s.number, letters) for hall, s in others if (letters := letters_that_spglib_swaps(hall, s))]
    assert len(others) == 313
    assert swaps == [(12, {"c", "d"})] * 6 + [(14, {"b", "d"})] * 6 + [(15, {"c", "d"})] * 9
