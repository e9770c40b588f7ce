"""Curves, bars and probability paper."""
