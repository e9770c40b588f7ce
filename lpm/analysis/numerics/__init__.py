"""Evaluating structures, integrals and roots without losing digits."""
