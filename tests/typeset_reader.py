"""The value of printed mathematics, read as a person reads it. Nothing here uses lpm.

Factors side by side multiply, digits side by side make one number, a slash divides by all the factors after it, and a
sum or product sign takes in all the factors after it. A name with a subscript is called as in R_x_1.
"""

import ast
import re
from itertools import takewhile
from xml.etree import ElementTree

import mpmath

_FUNCTIONS = {
    "exp": mpmath.exp,
    "ln": mpmath.log,
    "Gamma": lambda a, x=None: mpmath.gamma(a) if x is None else mpmath.gammainc(a, x),
    "erfc": mpmath.erfc,
    "sqrt": mpmath.sqrt,
    "Phi": mpmath.ncdf,
}
_LAYOUT = r"\\left|\\right|\\bigg?[lr]|\\quad|\\\\|\\,|\\allowbreak|\\notag|\\operatorname|&|\$|\{\}"
_LETTERS = dict(zip("λμησβγτπΓΦ", "lambda mu eta sigma beta gamma tau pi Gamma Phi".split(), strict=True))
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def _tokens(tex):
    tex = re.sub(r"\\math(?:rm|it)\{([^{}]*)\}", r" \\\1 ", re.sub(_LAYOUT, " ", tex).replace(r"\_", "@"))
    tex = re.sub(r"\{(erfc|sqrt)\}", r"\\\1", re.sub(r"(?<=\d) +(?=\d)", "", tex))
    return [token.lstrip("\\").replace("@", "_") for token in re.findall(r"\\[A-Za-z][A-Za-z0-9@]*|[\d.]+|\S", tex)]


class _Reader:
    def __init__(self, tokens, values):
        self.tokens = [*tokens, ""]
        self.values = {"e": mpmath.e, "pi": mpmath.pi, "infty": mpmath.inf, **values}

    def take(self, *wanted):
        return self.tokens.pop(0) if self.tokens[0] in wanted else None

    def sum(self):
        total = -self.quotient() if self.take("-") else self.quotient()
        while sign := self.take("+", "-"):
            total += self.quotient() if sign == "+" else -self.quotient()
        return total

    def quotient(self):
        top = self.product()
        return top / self.product() if self.take("/") else top

    def product(self):
        total = self.power()
        while self.tokens[0] not in ("+", "-", "/", ")", "]", "}", ",", ""):
            if not self.take("cdot", "times"):
                assert not self.tokens[0][0].isdigit() and self.tokens[0] != "frac", "this reads as one number"
            total *= self.power()
        return total

    def power(self):
        base = self.atom()
        base = mpmath.factorial(base) if self.take("!") else base
        return base ** self.atom() if self.take("^") else base

    def arguments(self):
        closing = _CLOSING[self.tokens.pop(0)]
        values = [self.sum()]
        while self.take(","):
            values.append(self.sum())
        assert self.take(closing), self.tokens
        return values

    def series(self, combine):
        assert self.take("_") and self.take("{")
        index = self.tokens.pop(0)
        assert self.take("=")
        first = self.sum()
        assert self.take("}") and self.take("^")
        places = range(int(first), int(self.atom()) + 1)
        readers = [_Reader(self.tokens[:-1], {**self.values, index: mpmath.mpf(place)}) for place in places]
        total = combine(reader.quotient() for reader in readers)
        self.tokens = readers[0].tokens
        return total

    def name(self, name):
        if self.take("_"):
            depth, pieces = 0, [name]
            while not pieces[1:] or depth:
                pieces.append(self.tokens.pop(0))
                depth += (pieces[-1] == "{") - (pieces[-1] == "}")
            pieces = [piece for piece in pieces if piece not in "{},_"]
            name = "_".join(pieces)
            if name not in self.values and pieces[-1] in self.values:
                name = "_".join([*pieces[:-1], str(int(self.values[pieces[-1]]))])
        if f"{name}(t)" in self.values and self.tokens[:3] == ["(", "t", ")"]:
            del self.tokens[:3]
            return f"{name}(t)"
        return name

    def atom(self):
        if self.tokens[0] in _CLOSING:
            (inner,) = self.arguments()
            return inner
        token = self.tokens.pop(0)
        if token == "frac":
            return self.atom() / self.atom()
        if token == "binom":
            return mpmath.binomial(self.atom(), self.atom())
        if token in ("sum", "prod"):
            return self.series(mpmath.fsum if token == "sum" else mpmath.fprod)
        if token in _FUNCTIONS:
            return _FUNCTIONS[token](*self.arguments())
        return mpmath.mpf(token) if token[0].isdigit() else self.values[self.name(token)]


def latex_value(tex, values):
    reader = _Reader(_tokens(tex), values)
    value = reader.sum()
    assert reader.tokens == [""], tex
    return value


def _solved(equations, value_of, values):
    """Each left side's value. An equation waits for those that define its names, and none is defined twice."""
    assert len({left for left, _ in equations}) == len(equations), equations
    known, waiting = dict(values), list(equations)
    while waiting:
        before = len(waiting)
        for left, right in list(waiting):
            try:
                known[left] = value_of(right, known)
            except KeyError:
                continue
            waiting.remove((left, right))
        assert len(waiting) < before, f"a name is never defined: {waiting}"
    return {left: known[left] for left, _ in equations}


def _left_side(tex):
    tokens = _tokens(tex)
    timed = tokens[-3:] == ["(", "t", ")"]
    return "_".join(token for token in tokens[: -3 if timed else None] if token not in "{},_") + "(t)" * timed


def _sides(equation):
    left, right = re.split(r"=|\\approx", equation, maxsplit=1)
    return _left_side(left), re.sub(r"\\textnormal\{ h\}", "", right)


def latex_equations(document, values):
    displays = re.findall(r"(?s)(?:\\\[|\\begin\{align\*\})\n(.*?)\n(?:\\\]|\\end\{align\*\})", document)
    equations = [each for display in displays for each in re.split(r"\\\\\n(?!&\\quad)", display)]
    return _solved([_sides(each) for each in equations], latex_value, values)


def _as_latex(element):
    parts = [_as_latex(child) for child in element]
    tag, text = element.tag.rpartition("}")[2], element.text or ""
    for sign, command in zip("−×⋅∑∏≈", ("-", r"\times ", r"\cdot ", r"\sum ", r"\prod ", r"\approx "), strict=True):
        text = text.replace(sign, command)
    if tag == "mi":
        return f" \\{_LETTERS.get(text, text).replace('_', '@')} "
    if tag == "mtext":
        return " "
    shapes = {
        "mfrac": r"\binom{{{}}}{{{}}}" if element.get("linethickness") else r"\frac{{{}}}{{{}}}",
        "msup": "{}^{{{}}}",
        "msub": "{}_{{{}}}",
        "msqrt": r"\sqrt{{{}}}",
        "munderover": "{}_{{{}}}^{{{}}}",
    }
    return (
        shapes[tag].format(*parts)
        if tag in shapes
        else text.replace("\u2009", "").replace("∞", r"\infty") + " ".join(parts)
    )


def mathml_value(html, values):
    """Of what follows the equals sign."""
    tree = ElementTree.fromstring(f"<div>{html.replace('<wbr>', '')}</div>")
    return latex_value(_as_latex(tree).partition("=")[2], values)


def mathml_equations(document, values):
    root = ElementTree.fromstring(document)
    lines = [line[0][0] for line in root[0]] if root[0].tag.endswith("mtable") else [root[0]]
    lines = takewhile(lambda line: "values" not in "".join(line.itertext()), lines)
    equations = [line for line in lines if len(line) == 3 and line[1].tag.endswith("mo") and line[1].text in "=≈"]
    return _solved([_sides(_as_latex(line)) for line in equations], latex_value, values)


_CALLS = {
    **_FUNCTIONS,
    "log": mpmath.log,
    "gamma": mpmath.gamma,
    "uppergamma": mpmath.gammainc,
    "binomial": mpmath.binomial,
    "factorial": mpmath.factorial,
}
_OPERATORS = {ast.Add: mpmath.fadd, ast.Sub: mpmath.fsub, ast.Mult: mpmath.fmul, ast.Div: mpmath.fdiv}


def text_value(text, values):
    """Of a formula in text or in JSON."""
    source = re.sub(r"\blambda\b", "lambda_", " ".join(text.split()).replace("^", "**").removesuffix(" h"))

    def value(node, known):
        match node:
            case ast.Constant():
                return mpmath.mpf(ast.get_source_segment(source, node))
            case ast.Name(name):
                stem, _, index = name.rpartition("_")
                member = f"{stem}_{int(known[index])}" if name not in known and index in known else name
                return known["lambda" if name == "lambda_" else member]
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand, known)
            case ast.BinOp(left, sign, right):
                return _OPERATORS.get(type(sign), mpmath.power)(value(left, known), value(right, known))
            case ast.Call(ast.Name("Sum" | "Product" as name), [term, ast.Tuple([index, first, last])]):
                places = range(int(value(first, known)), int(value(last, known)) + 1)
                terms = [value(term, {**known, index.id: mpmath.mpf(place)}) for place in places]
                return mpmath.fsum(terms) if name == "Sum" else mpmath.fprod(terms)
            case ast.Call(ast.Name(name), arguments) if name in _CALLS:
                return _CALLS[name](*(value(argument, known) for argument in arguments))
            case ast.Call(ast.Name(name), [ast.Name("t")]):
                return known[f"{name}(t)"]
        raise AssertionError(f"this is no formula: {text}")

    return value(ast.parse(source, mode="eval").body, {"pi": mpmath.pi, "inf": mpmath.inf, **values})


def text_equations(document, values):
    formulas = re.split(r"The values are|\nNumbers\n", document)[0]
    return _solved(re.findall(r"(?m)^ *(\S+) [=≈] (.*(?:\n      .*)*)", formulas), text_value, values)
