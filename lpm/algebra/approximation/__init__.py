"""The lowest orders of a formula in its small parameters."""

from lpm.algebra.approximation.series import lowest_orders
from lpm.algebra.approximation.smallness import Smallness, small_parameters
from lpm.algebra.approximation.truncation import Approximation, approximated

__all__ = ["Approximation", "Smallness", "approximated", "lowest_orders", "small_parameters"]
