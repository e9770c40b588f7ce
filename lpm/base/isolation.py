"""Keeping lpm's arithmetic apart from the settings of the program that calls it.

The decimal context and NumPy's error state are context variables, so a call runs in a copy of its caller's context.
FLINT's precision belongs to the whole process, so it is borrowed under a lock and put back.
"""

from __future__ import annotations

import contextvars
import decimal
import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

Signature = ParamSpec("Signature")
Result = TypeVar("Result")
Class = TypeVar("Class", bound=type)


def decimal_context(digits: int = 28, least_exponent: int = -999_999, most_exponent: int = 999_999) -> decimal.Context:
    """Python's usual context. Every field is given, since one left out is taken from the host's `DefaultContext`."""
    return decimal.Context(
        prec=digits,
        rounding=decimal.ROUND_HALF_EVEN,
        Emin=least_exponent,
        Emax=most_exponent,
        capitals=1,
        clamp=0,
        flags=[],
        traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
    )


def _use_usual_settings() -> None:
    decimal.setcontext(decimal_context())
    # A NumPy that is imported later starts in this state, and the host cannot reach into this context to change it.
    if sys.modules.get("numpy"):
        import numpy

        numpy.seterr(all="warn", under="ignore")


def _resumed_in(context: contextvars.Context, items: Iterator[Any]) -> Iterator[Any]:
    while True:
        try:
            item = context.run(next, items)
        except StopIteration:
            return
        yield item


def isolated(function: Callable[Signature, Result]) -> Callable[Signature, Result]:
    """Run a function under the usual decimal context and NumPy error state, and leave the caller's as they are.

    An iterator that it returns makes each item under them too. An executor's workers have settings of their own, so a
    function that is sent to one needs this as well.

    >>> third = isolated(lambda: decimal.Decimal(1) / 3)
    >>> with decimal.localcontext(prec=2, traps=[decimal.Inexact]):
    ...     third()
    Decimal('0.3333333333333333333333333333')
    """

    @functools.wraps(function)
    def run(*args: Signature.args, **kwargs: Signature.kwargs) -> Result:
        context = contextvars.copy_context()
        context.run(_use_usual_settings)
        result = context.run(function, *args, **kwargs)
        return cast(Result, _resumed_in(context, result)) if isinstance(result, Iterator) else result

    return run


def isolated_methods(cls: Class) -> Class:
    """Make a class's own public methods and properties `isolated`, with such as `__iter__` and `_repr_html_`."""
    for name, member in list(vars(cls).items()):
        if name.startswith("_") and not name.endswith("_"):
            continue
        if isinstance(member, FunctionType):
            setattr(cls, name, isolated(member))
        elif isinstance(member, classmethod | staticmethod):
            setattr(cls, name, type(member)(isolated(member.__func__)))
        elif isinstance(member, property) and member.fget:
            setattr(cls, name, member.getter(isolated(member.fget)))
        elif isinstance(member, functools.cached_property):
            member.func = isolated(member.func)
    return cls


def settings_lock() -> threading.RLock:
    """A lock for borrowing settings of the whole process. A fork waits for it, so a child has the host's settings."""
    lock = threading.RLock()
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)
    return lock


_flint_lock = settings_lock()


@contextmanager
def flint_precision(bits: int) -> Iterator[None]:
    """FLINT's balls have this many bits meanwhile. Threads take turns, or one would put back the other's precision."""
    from flint import ctx

    with _flint_lock, ctx.workprec(bits):
        yield
