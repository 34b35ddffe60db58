"""LaTeX and plain formulas, against SymPy's own printers and against expressions written out here."""

import random
import re

import numpy as np
import pytest
import sympy
from sympy import Rational, Symbol, sqrt

from symtensor.checking.claims import Components
from symtensor.checking.reading import read_claim
from symtensor.checking.syntax import formulas
from symtensor.errors import SymtensorError
from symtensor.tensors.catalogue import all_properties
from symtensor.tensors.kinds import tensor_kind

PIEZO = tensor_kind("piezoelectric")
a, b, C, C1, C2, kx, ky, kz = sympy.symbols("a b C C_1 C_2 kx ky kz")
d11, d14, d16, d21, d22, d25 = sympy.symbols("d_11 d_14 d_16 d_21 d_22 d_25")


def value(text):
    return read_claim([text, Symbol("q")], PIEZO).layout.values[0]


def layout(text, kind=PIEZO):
    return read_claim(text, kind).layout


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("E + e + I + d + i", sum(sympy.symbols("E e I d i"))),
        (r"\frac{d_{11}}{2} - e_{15}", d11 / 2 - Symbol("e_15")),
        (r"-\tfrac{\sqrt{3}}{2}\,\mathcal{M}_{xy,z}", -sqrt(3) / 2 * Symbol("M_xy,z")),
        (r"2\Lambda_{14} + \gamma + \pi_{44}", 2 * Symbol("Lambda_14") + Symbol("gamma") + Symbol("pi_44")),
        (r"\chi^{(2)}_{xyz} - \chi_{xyz}^{(2)} + a'", Symbol("a'")),
        (r"\frac12\left(a - b\right)", (a - b) / 2),
        (r"2\frac{1}{2}", 1),
        ("1/2(a-b)", (a - b) / 2),
        (r"a/\sqrt3", a / sqrt(3)),
        (r"a/\frac{2}{3} \cdot b", 3 * a * b / 2),
        ("a/2/3*b", a * b / 6),
        ("a/2^2", a / 4),
        ("-a^2 - -2^2 + a*-b", 4 - a**2 - a * b),
        (r"1.5\times10^{-3} + 10^-2", Rational(23, 2000)),
        ("1.25(3)", Rational(5, 4)),
        ("C_1C_2 + C1**2", C1 * C2 + C1**2),
        (r"{-}2 {\cal C}_1", -2 * C1),
        (r"\cos{\left(\frac{2 \pi}{7} \right)} a", sympy.cos(2 * sympy.pi / 7) * a),
        ("√3·α₁ × a²", sqrt(3) * Symbol("alpha_1") * a**2),
    ],
)
def test_formula(text, expected):
    assert sympy.expand(value(text) - expected) == 0


def test_what_sympy_prints_is_read_back():
    rng = random.Random(3)

    def number():
        return Rational(rng.randint(-9, 9), rng.randint(1, 6)) * sqrt(rng.choice([1, 1, 2, 3, 6]))

    def polynomial(depth):
        if not depth:
            return number() * rng.choice([1, a, C1, d14]) ** rng.randint(1, 3)
        return polynomial(depth - 1) * polynomial(depth - 1) + polynomial(depth - 1)

    for _ in range(40):
        expression = polynomial(rng.randint(0, 2))
        for printer in (sympy.latex, str):
            assert sympy.expand(value(printer(expression)) - expression) == 0, printer(expression)


def test_the_parser_sees_only_placeholders(monkeypatch):
    seen, parse = [], formulas.parse_pattern
    monkeypatch.setattr(formulas, "parse_pattern", lambda pattern: seen.append(pattern) or parse(pattern))
    value(r"\frac{E \sqrt{3}}{7} d_{11} + e^{2} / 5")
    assert len(seen) == 3
    assert not any(re.sub(r"x_\{\d\}|\\(cdot|frac|sqrt)|[ {}/]", "", pattern) for pattern in seen)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9^{9^{9}}", "exponent"),
        ("9**9**9", "power of a power"),
        ("((9^{400})^{400})^{400}", "limit"),
        ("(a+b+c+d+e+f)^{50}", "limit"),
        ("1e999999999", "exponent"),
        ("9" * 5000, "digits"),
        ("(" * 1000 + "1" + ")" * 1000, "nest deeper"),
        ("a+" * 60000 + "a", "limit"),
        ("__import__('os').getcwd()", "word"),
        (r"\input{x}", "input"),
        (r"\sqrt[3]{2}", "not understood"),
        (r"a/2\sqrt{3}", "unclear"),
        ("1 000", "operator is missing"),
        ("1/0", "divides by zero"),
        (r"\cos(a)", "angle"),
        ("(a))", "closes no bracket"),
        (r"\frac{a}", "missing"),
        ("a +", "missing"),
    ],
    ids=lambda text: text[:20],
)
def test_refused_formula(text, message):
    with pytest.raises(SymtensorError, match=message):
        value(text)


MATRIX = [[d11, -d11, 0], [0, sqrt(3) * d14 / 2, 0], [0, 0, -2 * d11]]
BODY = r"d_{11} & -d_{11} & 0 \\ 0 & \dfrac{\sqrt3}{2} d_{14} & \cdot \\[2pt] . & & -2\,d_{11} \\"


@pytest.mark.parametrize(
    "text",
    [
        rf"\begin{{pmatrix}}{BODY}\end{{pmatrix}}",
        rf"\[ d = \begin{{bmatrix}} {BODY} \end{{bmatrix}}. \]",
        rf"$$d_{{ij}} = \left(\begin{{array}}{{cc|c}} {BODY} \end{{array}}\right)\,\mathrm{{pC/N}},$$",
        rf"So $d = \begin{{pmatrix}}{BODY}\end{{pmatrix}}$ at $T = 0$.",
        rf"""\documentclass{{article}} \newcommand{{\x}}{{$1=2$}} \begin{{document}} Some 5\% of $x$:
        % \begin{{pmatrix}} 1 \end{{pmatrix}}
        \begin{{equation}}\label{{eq:d_1}} d = \begin{{pmatrix}}{BODY}\end{{pmatrix}} \end{{equation}}
        \end{{document}}""",
        rf"""\begin{{pmatrix}} 1 \end{{pmatrix}}
        % symtensor:begin
        \[ \mathcal{{M}}^{{(2)}} = \begin{{pmatrix}}{BODY}\end{{pmatrix}} \]
        % symtensor:end
        \[ a = b \]""",
        r"""\begin{table}\caption{Our $d_{ij}$, at $T = 0$}\begin{tabular}{@{}lccc@{}}\toprule
        & \multicolumn{3}{c}{Field} \\ \cmidrule(lr){2-4}
        & $E_x$ & $E_z$ & \multicolumn{1}{c}{$E_y$} \\ \midrule
        $P_x$ & $d_{11}$ & 0 & $-d_{11}$ \\ $P_y$ & -- & 0 & $\sqrt{3}d_{14}/2$ \\
        $P_z$ & 0 & --2$d_{11}$ & 0 \\ \bottomrule \end{tabular}\end{table}""",
        "d11 -d11 0\n0 sqrt(3)*d14/2 0\n0 0 -2d11",
    ],
    ids=range(8),
)
def test_matrix(text):
    claim = read_claim(text, PIEZO)
    assert not claim.numeric
    assert claim.layout.values.tolist() == MATRIX


def test_decimals_are_floats_alone_and_fractions_beside_symbols():
    numbers = read_claim(
        r"d = -\begin{pmatrix} 0.1 \pm 0.02 & \sqrt{2} & 3 \end{pmatrix} \times 10^{2}", PIEZO
    )
    assert numbers.numeric
    assert np.allclose(numbers.layout.values, [-10, -100 * 2**0.5, -300])
    mixed = read_claim(r"\begin{pmatrix} 0.1 a \\ 0.25 \\ 3 \end{pmatrix}", PIEZO)
    assert not mixed.numeric
    assert mixed.layout.values.tolist() == [a / 10, Rational(1, 4), 3]


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{align*} d_{16} &= -2 d_{22} = d_{21} \\ d_{14} &\neq 0 \\ d_{11} &= d_{25} \\"
        r" &\quad - d_{22} \end{align*}",
        r"\begin{align} d_{16} &= -2d_{22} \nonumber \\ &= d_{21}, & d_{14} &\ne 0 \\"
        r" -d_{25} + d_{22} &= -d_{11}. \end{align}",
        r"\[ \begin{gathered} d_{16} = -2 d_{22} = d_{21} \neq d_{14} \qquad d_{11} = d_{25} - d_{22}"
        r" \end{gathered} \]",
        r"We find $d_{16} = -2 d_{22} = d_{21}$, $d_{14} \neq 0$ and $d_{11} = d_{25} - d_{22}$ for $d$.",
        r"\[\begin{array}{l} d_{16} = -2 d_{22} = d_{21} \\ d_{14} \neq 0 \\"
        r" d_{11} = d_{25} - d_{22} \end{array}\]",
        "Relations in class 3\nd16 = -2d22 = d21; d14 != 0\nd_11 = d_25\n  - d_22",
    ],
    ids=range(6),
)
def test_relations(text):
    found = layout(text)
    assert found.values == {"16": d16, "22": d22, "21": d21, "14": d14, "11": d11, "25": d25}
    assert len(found.relations) == 3
    assert sympy.solve(found.relations, [d16, d21, d11]) == {d16: -2 * d22, d21: -2 * d22, d11: d25 - d22}


def test_assignments_and_whole_tensors():
    assert layout("d14 = -d25 = 0.5, d11 = 0") == Components({"14": 0.5, "25": -0.5, "11": 0.0})
    assert layout(r"\mathcal{M}_{xy,z} = C_1, M_xz,y = 2 C_1") == Components({"xy,z": C1, "xz,y": 2 * C1})
    assert layout("c11 = 2.1e11") == Components({"11": 2.1e11})
    assert layout(r"\[ d = 0 \]") == layout(r"\[ \mathcal{M}^{(3)} = 0 \]") == Components({})
    assert layout(r"\[ T \neq 0 \]", tensor_kind("ae")) == Components({"": Symbol("T")})


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{align*} H(\mathbf{k}) &= C_{1} \left(k_{y} k_{z} \sigma_{x} + k_{x} k_{z}"
        r" \sigma_{y}\right) \\"
        r" &\quad - C_{2} k_{x}^{2} \sigma_{z} \end{align*}",
        r"\begin{align*} H(\mathbf{k}) &= C_{1} \bigl(k_{y} k_{z} \sigma_{x} \\ &\quad + k_{x} k_{z}"
        r" \sigma_{y}\bigr) \\ &\quad - C_{2} k_{x}^{2} \sigma_{z} \end{align*}",
        r"$H^{\text{SOC}} = \epsilon(\mathbf k)\sigma_0 + \frac{\hbar^2 k^2}{2m}"
        r" + C_1\underbrace{k_yk_z}_{d_{yz}}"
        r"\hat\sigma_1 + C_1 k_xk_z\sigma^y - C_2k^2_x\sigma_3$",
        "C1*(ky*kz*sx + kx*kz*sy) - C2*kx**2*sz",
        "h_x = C1 ky kz\nh_y = C1 kx kz\nh_z = -C2 kx^2",
        r"H = \begin{pmatrix} a - C_2 k_x^2 & -i C_1 k_z k_+ \\ \mathrm{i} C_1 k_z k_{-} & a + C_2 k_x^2"
        r" \end{pmatrix}",
        '{"terms": [[], [], [["ky*kz", "kx*kz", "0"], ["0", "0", "-kx**2"]]]}',
        [C1 * ky * kz, C1 * Symbol("k_x", real=True) * kz, -C2 * kx**2],
        C1 * kz * (ky * Symbol("sigma_x") + kx * Symbol("sigma_y")) - C2 * kx**2 * Symbol("sigma_z"),
    ],
    ids=range(9),
)
def test_hamiltonian(text):
    assert layout(text, None) == Components({"xyz": C1, "yxz": C1, "zxx": -C2})


def test_every_letter_of_the_catalogue_can_name_a_tensor():
    letters = {entry.letter for entry in all_properties()}
    assert len(letters) > 40
    for letter in letters:
        written = letter if len(letter) == 1 else f"\\{letter}"
        assert layout(rf"\[ {written} = 0 \]") == Components({})
        first, second = Symbol(f"{letter}_14"), Symbol(f"{letter}_25")
        assert layout(rf"\[ {written}_{{14}} = -2 {written}_{{25}} \]").relations == (first + 2 * second,)


def test_zero_and_numeric_hamiltonians():
    assert layout(r"\[ H(\mathbf{k}) = 0 \]", None) == Components({})
    assert layout(r"H = \sigma_z", None) == Components({"z": 1})
    claim = read_claim(r"H = 0.5 k_x \sigma_y + k_x^2", None)
    assert claim.numeric
    assert claim.layout == Components({"yx": 0.5})
    assert "identity" in claim.notes[0]


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("\n\\begin{pmatrix} 1 & 2 \\\\\n 3 & \\oops \\end{pmatrix}", PIEZO, "line 3, cell 2.*oops"),
        ("\\begin{pmatrix} 1 & 2 \\\\\n 3 \\end{pmatrix}", PIEZO, "line 2 has a row of 1"),
        (r"\begin{pmatrix} 1 & 2", PIEZO, "end{pmatrix} is missing"),
        (r"\begin{pmatrix} 1 \end{pmatrix} + \begin{pmatrix} 2 \end{pmatrix}", PIEZO, "2 matrices"),
        (r"d = \begin{pmatrix} 1 & 2 \end{pmatrix}^T", PIEZO, "only a factor"),
        (r"d = \left(\begin{array}{ccc} 1 & 2 & 3 \end{array}\right)^{\top}", PIEZO, "beside the matrix"),
        ("% symtensor:begin\n$d = 0$", PIEZO, "symtensor:end"),
        ("d_{11} = d_{12}\n\nd_{14} = d_{11}^2", PIEZO, "line 3.*one component"),
        ("d_{11} = d_{12}\ne_{14} = 0", PIEZO, 'line 2.*component of "d"'),
        ("d_{11}, d_{12} = 0", PIEZO, "no relation"),
        ("d_{01} = -d_{11}", PIEZO, "index of .d_01"),
        ("d_{17} = 0", PIEZO, "must start with a component"),
        ("d = a", PIEZO, "needs the index"),
        (r"H = k_x \sigma_x \sigma_y", None, "linear in the Pauli"),
        (r"H = \mathbf{k} \cdot \boldsymbol{\sigma}", None, "no Pauli matrix"),
        (r"H = f(\mathbf{k}) \sigma_z", None, "polynomial"),
        (r"H = \sigma_z / k_x", None, "polynomial"),
        (r"H = k_x^n \sigma_z", None, "polynomial"),
        (r"\begin{pmatrix} 0 & k_x \\ k_y & 0 \end{pmatrix}", None, "not Hermitian"),
        (r"H = k_x \sigma_x \\ H = k_y \sigma_x", None, "second equation"),
    ],
)
def test_refused_claim(text, kind, message):
    with pytest.raises(SymtensorError, match=message):
        read_claim(text, kind)


def test_damaged_text_is_read_or_refused():
    rng = random.Random(5)
    seeds = [
        rf"\[ d = 2 \begin{{pmatrix}}{BODY}\end{{pmatrix}} \]",
        r"\begin{align*} d_{16} &= -2 d_{22} \\ &\quad + (d_{21})/2 \\ d_{14} &\neq 0 \end{align*}",
        r"H(\mathbf{k}) = C_1 (k_x^2 \sigma_x - 0.5 k_y \sigma_y)",
        "title\n,x,y,z\nx,1.0,0,0\ny,0,2e-3,0\nz,0,0,3",
        '{"basis": [{"xyz": "1/2"}], "terms": [[["kx", "0", "0"]]]}',
    ]
    refused = 0
    for _ in range(1500):
        characters = list(rng.choice(seeds))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(characters))
            characters[at : at + rng.randint(0, 3)] = rng.choice('\\{}[]()&$%^_=,;.-+*/ \n"0x')
        try:
            read_claim("".join(characters), rng.choice([PIEZO, None]))
        except SymtensorError:
            refused += 1
    assert 500 < refused < 1450
