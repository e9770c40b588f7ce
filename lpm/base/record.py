"""Frozen records, for the classes that every command loads.

Importing `dataclasses` and generating its methods for these takes a sixth of the whole run on a small model.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, NoReturn, Self, dataclass_transform

NO_ENTRIES: Mapping[Any, Any] = {}  # the default of a field that is a mapping, and so is never changed


@dataclass_transform(frozen_default=True, eq_default=False)
class Record:
    """A subclass annotates its fields, as a frozen dataclass does. Records compare by identity."""

    _names: ClassVar[tuple[str, ...]] = ()
    _defaults: ClassVar[dict[str, Any]] = {}

    def __init_subclass__(cls) -> None:
        own = [name for name, kind in cls.__annotations__.items() if "ClassVar" not in str(kind)]
        cls._names = (*cls._names, *own)
        cls.__match_args__ = cls._names  # type: ignore[attr-defined, misc, unused-ignore]
        cls._defaults = cls._defaults | {name: vars(cls)[name] for name in own if name in vars(cls)}

    def __init__(self, *args: Any, **named: Any) -> None:
        names = self._names
        values = self._defaults | dict(zip(names[: len(args)], args, strict=True), **named)
        if len(values) != len(names):
            raise TypeError(f"{type(self).__name__} takes {', '.join(names)}")
        vars(self).update({name: values[name] for name in names})
        self.__post_init__()

    def __post_init__(self) -> None:
        """For a subclass that checks its fields."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._names}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self.fields().items())})"

    def replaced(self, **changes: Any) -> Self:
        return type(self)(**self.fields() | changes)
