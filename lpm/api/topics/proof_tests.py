"""A system whose failures are found by proof tests."""

from __future__ import annotations

from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods


@isolated_methods
class ProofTestMethods(Topic):
    pass
