"""lpm: exact reliability formulas and numbers from logic equations, block diagrams, GO charts and fault trees.

>>> import lpm
>>> lpm.loads("param k; component A, B: exp(k); system Y = A | B").system().mttf_formula()
3/(2*k)
"""

import importlib
from typing import TYPE_CHECKING, Any

from lpm.base.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from lpm.api.builder import Builder
    from lpm.api.conditions import Condition, atleast, from_pyeda, names
    from lpm.api.fit import Fit, FitLevel, FittedLaw, fit
    from lpm.api.model import Model, load, loads
    from lpm.api.sets import Sets
    from lpm.api.system import System
    from lpm.base.errors import LimitError, LpmError

# Each is imported on first use, so that the command line starts quickly.
_HOMES = {
    "api.builder": ("Builder",),
    "api.conditions": ("Condition", "atleast", "from_pyeda", "names"),
    "api.fit": ("Fit", "FitLevel", "FittedLaw", "fit"),
    "api.model": ("Model", "load", "loads"),
    "api.sets": ("Sets",),
    "api.system": ("System",),
    "base.errors": ("LimitError", "LpmError"),
}

__all__ = [
    "Builder",
    "Condition",
    "Fit",
    "FitLevel",
    "FittedLaw",
    "LimitError",
    "LpmError",
    "Model",
    "Sets",
    "System",
    "atleast",
    "fit",
    "from_pyeda",
    "load",
    "loads",
    "names",
]


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext lpm` calls this, and so adds the `%%lpm` cell."""
    from lpm.workbench.notebook import register

    register(shell)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, exported in _HOMES.items():
            if name in exported:
                return getattr(importlib.import_module(f"lpm.{home}"), name)
        raise AttributeError(f"module 'lpm' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
