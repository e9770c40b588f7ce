"""What differs between the languages. SymPy's printers write the arithmetic."""

from __future__ import annotations

import keyword
import re
from collections.abc import Callable, Container, Mapping
from typing import Any, NamedTuple

import sympy

from lpm.render.math.names import GREEK

_RESERVED = frozenset(
    list(keyword.kwlist)
    + """
    math special range round
    alignas alignof asm auto bool case char const constexpr default do double enum extern false float goto inline int
    linux long main math_errhandling nullptr register restrict short signed sizeof static static_assert struct switch
    thread_local true typedef typeof union unix unsigned void volatile
    catch classdef elseif end end_try_catch end_unwind_protect endarguments endclassdef endenumeration endevents endfor
    endfunction endif endmethods endparfor endproperties endspmd endswitch endwhile function otherwise parfor persistent
    spmd until unwind_protect unwind_protect_cleanup varargin varargout
    bincoeff cbrt erf erfc exp expm1 gamma gammainc lgamma log log1p pi pow sqrt tgamma
    """.split()
)
_C_MACROS = re.compile(r"(M|FP|MATH)_[A-Z0-9_a-z]*|HUGE_VAL\w*|S?NAN\w?|INFINITY|MAXFLOAT|NULL")
_GREEK_SPELLED = str.maketrans({letter: name for name, letter in GREEK.items()})


def identifier(name: str, taken: Container[str]) -> str:
    """A name that all three languages accept, as close to the given one as can be."""
    plain = re.sub(r"[^A-Za-z0-9_]+", "_", name.translate(_GREEK_SPELLED)).strip("_")[:50]
    plain = plain if plain[:1].isalpha() and not _C_MACROS.fullmatch(plain) else f"x{plain}"
    if plain in _RESERVED:
        plain += "_"
    candidate, count = plain, 1
    while candidate in taken:
        count += 1
        candidate = f"{plain}_{count}"
    return candidate


class Language(NamedTuple):
    """The strings are templates. `calls` are the functions that SymPy's printer does not write well."""

    name: str
    printed: Callable[[Any], str]
    comment: str
    preamble: str
    opening: str
    parameter: str
    declaration: str
    update: str
    loop: str
    loop_end: str
    closing: str
    calls: Mapping[str, str]


LANGUAGES = {
    "python": Language(
        name="Python",
        printed=sympy.pycode,
        comment="# {}",
        preamble="import math",
        opening="def {name}({parameters}):",
        parameter="{}",
        declaration="{} = {}",
        update="{0} {1}= {2}",
        loop="for {0} in range(round({1}), round({2}) + 1):",
        loop_end="",
        closing="    return {}",
        calls={
            "expm1": "math.expm1({})",
            "log1p": "math.log1p({})",
            "binomial": "math.comb(round({}), round({}))",
            "factorial": "math.gamma({} + 1)",
            "uppergamma": "special.gammaincc({0}, {1})*math.gamma({0})",
        },
    ),
    "c": Language(
        name="C",
        printed=lambda value: sympy.ccode(value, standard="c99", math_macros={}),
        comment="/* {} */",
        preamble="#include <math.h>",
        opening="double {name}({parameters})\n{{",
        parameter="double {}",
        declaration="double {} = {};",
        update="{0} {1}= {2};",
        loop="for (double {0} = {1}; {0} <= {2}; {0}++) {{",
        loop_end="}",
        closing="    return {};\n}}",
        calls={
            "expm1": "expm1({})",
            "log1p": "log1p({})",
            "binomial": "round(exp(lgamma({0} + 1) - lgamma({1} + 1) - lgamma({0} - ({1}) + 1)))",
            "factorial": "tgamma({} + 1)",
        },
    ),
    "octave": Language(
        name="Octave",
        printed=sympy.octave_code,
        comment="% {}",
        preamble="1;",  # a file that does not begin with a function may define several
        opening="function value = {name}({parameters})",
        parameter="{}",
        declaration="{} = {};",
        update="{0} = {0} {1} ({2});",
        loop="for {0} = ({1}):({2})",
        loop_end="end",
        closing="    value = {};\nend",
        calls={
            "expm1": "expm1({})",
            "log1p": "log1p({})",
            "binomial": "bincoeff({}, {})",
            "factorial": "gamma({} + 1)",
            "uppergamma": "gammainc({1}, {0}, 'upper').*gamma({0})",
        },
    ),
}
