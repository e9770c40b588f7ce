"""Chooses how a formula is written, among forms that are exactly equal."""

from lpm.algebra.forms.choice import Chooser, best_form
from lpm.algebra.forms.length import length
from lpm.algebra.forms.spelling import Spelling

__all__ = ["Chooser", "Spelling", "best_form", "length"]
