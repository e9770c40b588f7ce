"""The value of typeset mathematics, read as a person reads it. Nothing here uses lpm.

Factors side by side multiply, digits side by side make one number, and a slash divides by all the factors after it.
"""

import re
from xml.etree import ElementTree

import mpmath

_FUNCTIONS = {"exp": mpmath.exp, "ln": mpmath.log, "Gamma": mpmath.gamma, "erfc": mpmath.erfc, "sqrt": mpmath.sqrt}
_LAYOUT = r"\\left|\\right|\\bigl|\\bigr|\\quad|\\\\|\\,|\\allowbreak|\\operatorname|&|\$|\{\}"
_LETTERS = {"λ": "lambda", "μ": "mu", "η": "eta", "σ": "sigma", "β": "beta", "π": "pi", "Γ": "Gamma"}


class _Reader:
    def __init__(self, tex, values):
        tex = re.sub(r"\\math(?:rm|it)\{([^{}]*)\}", r" \\\1 ", re.sub(_LAYOUT, " ", tex).replace(r"\_", "_"))
        tex = re.sub(r"\{(erfc|sqrt)\}", r"\\\1", re.sub(r"(?<=\d) +(?=\d)", "", tex))
        self.tokens = [token.lstrip("\\") for token in re.findall(r"\\[A-Za-z]+|[\d.]+|\S", tex)] + [""]
        self.values = {"e": mpmath.e, "pi": mpmath.pi, **values}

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
        while self.tokens[0] not in ("+", "-", "/", ")", "}", ""):
            if not self.take("cdot", "times"):
                assert not self.tokens[0][0].isdigit() and self.tokens[0] != "frac", "this reads as one number"
            total *= self.power()
        return total

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.take("^") else base

    def atom(self):
        token = self.tokens.pop(0)
        if token in ("(", "{"):
            inner = self.sum()
            assert self.take(")" if token == "(" else "}"), self.tokens
            return inner
        if token == "frac":
            return self.atom() / self.atom()
        if token in _FUNCTIONS:
            return _FUNCTIONS[token](self.atom())
        return mpmath.mpf(token) if token[0].isdigit() else self.values[token]


def latex_value(tex, values):
    reader = _Reader(tex, values)
    value = reader.sum()
    assert reader.tokens == [""], tex
    return value


def _as_latex(element):
    parts = [_as_latex(child) for child in element]
    text = (element.text or "").replace("−", "-").replace("×", r"\times ").replace("⋅", r"\cdot ")
    if element.tag == "mi":
        return f" \\{_LETTERS.get(text, text)} "
    shapes = {"mfrac": r"\frac{{{}}}{{{}}}", "msup": "{}^{{{}}}", "msqrt": r"\sqrt{{{}}}"}
    return shapes[element.tag].format(*parts) if element.tag in shapes else text + " ".join(parts)


def mathml_value(html, values):
    """Of what follows the equals sign."""
    tree = ElementTree.fromstring(f"<div>{html.replace('<wbr>', '')}</div>")
    return latex_value(_as_latex(tree).partition("=")[2], values)
