"""The laws of acceleration. In each, ln scale falls in a straight line with a function of the stress: its load."""

from __future__ import annotations

import math
from typing import NamedTuple

from lpm.base.errors import LpmError
from lpm.base.suggest import did_you_mean
from lpm.formats.life_data.records import Lives
from lpm.formats.life_data.units import kelvins

BOLTZMANN = 8.617333262e-5  # eV/K

_NAMES = ("power", "arrhenius")


class Acceleration(NamedTuple):
    name: str
    temperature_unit: str | None

    def load(self, stress: float) -> float:
        """The slope against it is the exponent of the power law, or the activation energy in eV."""
        if self.name == "power":
            if stress <= 0:
                raise LpmError(f"the power law needs positive stresses, not {stress:g}; use --acceleration arrhenius")
            return math.log(stress)
        if self.temperature_unit is None:
            raise LpmError(
                "the Arrhenius law needs the unit of the temperatures; give --stress-unit C, F or K, "
                "or --acceleration power"
            )
        return -1 / (BOLTZMANN * kelvins(stress, self.temperature_unit))


def acceleration_of(lives: Lives, name: str | None) -> Acceleration:
    if name is not None and name not in _NAMES:
        raise LpmError(f"unknown acceleration '{name}'{did_you_mean(name, _NAMES) or '; use power or arrhenius'}")
    usual = "arrhenius" if lives.thermal or lives.temperature_unit else "power"
    return Acceleration(name or usual, lives.temperature_unit)
