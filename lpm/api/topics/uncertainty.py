"""A system whose parameters are uncertain."""

from __future__ import annotations

from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods


@isolated_methods
class UncertaintyMethods(Topic):
    pass
