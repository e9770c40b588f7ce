"""Weibull and accelerated-life fits."""
