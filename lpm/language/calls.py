"""The arguments of a call, by their names."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from lpm.base.errors import LpmError, MissingValueError, Problem
from lpm.base.suggest import did_you_mean
from lpm.expr import Expr, symbol
from lpm.expr.values import Values
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node, refuse_decimal_comma

# The first value, and the step to the next, that parameters without one are tried with.
_TRIALS = ((Fraction(1, 3), Fraction(1, 17)), (Fraction(7, 2), Fraction(1, 3)))


def called(node: Node) -> tuple[Node, tuple[Node, ...]]:
    """A call's name and arguments. A bare name is a call without any."""
    return (node.children[0], node.children[1:]) if node.kind == "call" else (node, ())


def bind(name: Node, args: tuple[Node, ...], signature: str) -> dict[str, Node]:
    positional, keywords = (part.split() for part in signature.split("|"))
    accepted = positional + keywords
    bound: dict[str, Node] = {}
    for index, arg in enumerate(args):
        if arg.kind == "keyword":
            key, value = arg.children[0].text.lower(), arg.children[1]
            if key not in accepted:
                hint = did_you_mean(key, accepted) or f"; it takes {', '.join(accepted) or 'none'}"
                raise arg.error(f"{name.text} has no argument '{arg.children[0].text}'{hint}")
        elif index < len(positional) and args[max(index - 1, 0)].kind != "keyword":
            key, value = positional[index], arg
        else:
            refuse_decimal_comma(args)
            raise arg.error(f"this argument of {name.text} needs a name: {', '.join(accepted) or 'it takes none'}")
        if key in bound:
            raise arg.error(f"'{key}' is given twice")
        bound[key] = value
    return bound


class Call:
    """A call with its arguments bound. It is what the laws know as `LawArguments`."""

    def __init__(self, node: Node, signature: str, quantities: Quantities) -> None:
        self.name, args = called(node)
        self.nodes = bind(self.name, args, signature)
        self._quantities = quantities

    def __contains__(self, key: str) -> bool:
        return key in self.nodes

    def require(self, *forms: str, optional: str = "") -> None:
        given = set(self.nodes) - set(optional.split())
        if any(given == set(form.split()) for form in forms):
            return
        name = self.name.text
        shown = (", ".join(f"{key} = ..." for key in form.split()) for form in forms)
        advice = "write " + " or ".join(f"{name}({form})" for form in shown)
        lacking = [[key for key in form.split() if key not in given] for form in forms if given < set(form.split())]
        needs = " or ".join(" and ".join(f"'{key}'" for key in keys) for keys in lacking)
        raise self.name.error(f"{name} lacks {needs}; {advice}" if lacking else advice)

    def value(self, key: str, dimension: int | None, kind: str, what: str, hint: str = "") -> Expr:
        node = self.nodes[key]
        if dimension is None:
            return self._quantities.constrain(self._quantities.read(node).value, kind, what, node)
        return self._quantities.expect(node, dimension, kind, what, hint)

    def checked(self, value: Expr, kind: str, what: str) -> Expr:
        return self._quantities.constrain(value, kind, what, self.name)

    def function_of_time(self, key: str) -> Expr:
        return self._quantities.function_of_time(self.nodes[key])

    def try_out(self, key: str, use: Callable[[Values], object]) -> None:
        try:
            use(self._quantities.values)
        except MissingValueError:
            self._try_with_samples(key, use)
        except LpmError as error:
            raise type(error)(error.message, self.nodes[key].position) from None

    def _try_with_samples(self, key: str, use: Callable[[Values], object]) -> None:
        """Other values may do, so a fault is only a warning."""
        unknown = [name for name, parameter in self._quantities.parameters.items() if parameter.value is None]
        for first, step in _TRIALS:
            samples = {symbol(name): first + place * step for place, name in enumerate(unknown)}
            try:
                use(self._quantities.values.given(samples))
            except LpmError as error:
                fault = error.message
            else:
                return
        self.warn(key, f"this is no law for the positive values of its parameters that were tried: {fault}")

    def bare_number(self, key: str) -> str | None:
        return self.nodes[key].text if self.nodes[key].kind == "number" else None

    def warn(self, key: str, message: str) -> None:
        self._quantities.warnings.append(Problem(message, self.nodes[key].position))
