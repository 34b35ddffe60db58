import random
from collections import Counter

import pytest

from symtensor.errors import SymtensorError
from symtensor.groups.names.group_types import spellings
from symtensor.groups.names.lookup import find_group, space_group
from symtensor.groups.xyz import parse_operation
from tests.groups import iso_mag
from tests.shared_data import needs_shared

ALL = range(1, 1652)


@needs_shared
def test_all_groups_match_iso_mag():
    entries = iso_mag.entries()
    assert len(entries) == 1651
    for entry in entries:
        named = find_group(entry.bns)
        assert (named.name, named.setting.type.og) == (entry.symbol, entry.og)
        operations = [(r, tuple(12 * x for x in t), primed) for r, t, primed, _ in named.group.operations()]
        assert sorted(operations) == sorted(entry.operations)


def test_every_name_leads_back_to_its_group():
    for uni in ALL:
        named = space_group(uni).setting.type
        for text in (named.bns, f"og:{named.og}", f"uni:{uni}", *spellings(uni)):
            assert find_group(text).setting.type == named
    assert Counter(space_group(uni).setting.type.kind for uni in ALL) == {1: 230, 2: 230, 3: 674, 4: 517}


def test_only_four_symbols_need_their_underscore_and_the_reading_says_so():
    misread = {}
    for named in map(space_group, ALL):
        found = find_group(named.name.replace("_", ""))
        if found.setting != named.setting:
            misread[named.name] = found.name
            assert f"not {named.name}" in found.understood
    assert misread == {"P2_1'": "P21'", "P4_1'": "P41'", "I4_1'": "I41'", "P6_1'": "P61'"}


def test_all_space_groups_are_grey():
    colourless = [named for named in map(space_group, ALL) if named.setting.type.kind == 1]
    assert len(colourless) == 230
    for number, plain in enumerate(colourless, start=1):
        for text in (number, plain.name, plain.name.replace("_", ""), plain.setting.type.space_group_symbol):
            assert find_group(f"sg:{text}").name == plain.name + "1'"


@pytest.mark.parametrize(
    ("text", "name", "understood"),
    [
        (" 136.499 ", "P4_2'/mnm'", "BNS number"),
        ("P 42'/m n m'", "P4_2'/mnm'", "BNS symbol"),
        ("P4₂′/mnm’", "P4_2'/mnm'", "BNS symbol"),
        ("P4(2)'/mnm'", "P4_2'/mnm'", "BNS symbol"),
        ("P4'(2)/mnm'", "P4_2'/mnm'", "BNS symbol"),
        ("R3\u0305′c′", "R-3'c'", "BNS symbol"),
        (r"$P6_{3}/mmc$", "P6_3/mmc", "BNS symbol, colourless"),
        (r"Fd\bar{3}m", "Fd-3m", "BNS symbol, colourless"),
        ("Fm3m", "Fm-3m", "BNS symbol, colourless"),
        ("P 1 21'/c 1", "P2_1'/c", "BNS symbol"),
        ("P_a 1 2_1/c 1", "P_a2_1/c", "BNS symbol"),
        ("Cm'ce'", "Cm'ca'", "BNS symbol"),
        ("Pnma.1'", "Pnma1'", "BNS symbol"),
        ("C2", "C2", "BNS symbol, colourless, not the point group 2"),
        ("C_2", "121", "magnetic point group, colourless"),
        ("SG: 136", "P4_2/mnm1'", "space group, taken as grey"),
        ("136.5.1156", "P4_2'/mnm'", "OG number"),
        ("uni:1159", "P4_2'/mnm'", "UNI number"),
        ("32", "321", "magnetic point group, colourless"),
        ("mmm1'", "mmm1'", "magnetic point group, grey"),
        ("D₄ₕ", "4/mmm", "magnetic point group, colourless"),
        ("−6m′2′", "-6m'2'", "magnetic point group, black and white"),
        ("-y,x,z,-1", "4'", "generators of a magnetic point group, black and white"),
        ("-x,y,-z;mx,-my,mz; -x,-y,-z;", "12'/m'1", "generators of a magnetic point group, black and white"),
        ("-y,x,z+1/4; x,y,z+1/2,-1", "P_c4_1", "generators of a magnetic space group"),
        ("-x,-y,-z; x+1,y,z", "P-1", "generators of a magnetic space group"),
    ],
)
def test_forms_of_a_name(text, name, understood):
    named = find_group(text)
    assert (named.name, named.understood) == (name, understood)
    assert named.group.periodic == (named.setting is not None)


def test_primes_sit_on_the_axes_that_the_symbol_names():
    assert parse_operation("-x,-y,z,+1") in find_group("P2'2'2").group.cosets
    assert parse_operation("-x,y,z,-1") in find_group("Cm'm2'").group.cosets


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("P4_2'/mnm", "nearest are .*P4_2'/mnm'"),
        ("pnma", "nearest are Pnma"),
        ("P4_22", "nearest are"),
        ("4'/mmm", "nearest are .*4'/mm'm"),
        ("2'2'2'", "primes contradict"),
        ("P2'2'2'", "primes contradict"),
        ("Pb'n'x", "nearest are .*Pb'n'm"),
        ("R-3'x':R", "nearest are .*R-3'c':R"),
        ("sg:Pbnx", "nearest are .*Pbnm"),
        ("Pbn", "nearest are .*Pbcn"),
        ("Pnma:2", "has the settings abc, ba-c, cab"),
        ("Pbnm:bca", "must agree"),
        ("P4_2/mnm:1", "only one setting"),
        ("mmm:1", "point group takes no code"),
        ("227:1", "write sg:227:1"),
        ("P_a2_1/b", "write P_a112_1/b or P_a2_1/b11"),
        ("P_a4", "do not preserve the anti-translation"),
        ("P_cn'ma", "has no primes"),
        ("C_Immm", "no lattice C_I; for an OG symbol"),
        ("P_2cmm'2'", "OG notation"),
        ("sg:Pn'ma", "without primes"),
        ("sg:231", "1 to 230"),
        ("136", "sg:136"),
        ("136.1", "P4_2/mnm run from 136.495 to 136.506"),
        ("231.1", "1.1 to 230.149"),
        ("og:136.5", "all three parts"),
        ("uni:1652", "1 to 1651"),
        ("uni:x", "1 to 1651"),
        ("", "BNS number"),
        ("P" * 10000, "too long"),
        ("x,y", "not a symmetry operation"),
        ("x,y,z;" * 2000, "limit is 1000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_say_what_would_do(text, advice):
    with pytest.raises(SymtensorError, match=advice):
        find_group(text)


def test_mistyped_names_are_read_or_refused():
    rng, refused = random.Random(5), 0
    for _ in range(300):
        text = list(
            rng.choice(["I_c4_1/amd", "136.499", "sg:R-3c", "og:1.1.1", "-6'm2'", "-y,x,z+1/2,-1", "C2"])
        )
        text[rng.randrange(len(text))] = rng.choice(["", *"01_'/-.:,;m²\\("])
        try:
            find_group("".join(text))
        except SymtensorError:
            refused += 1
    assert 200 < refused < 300
