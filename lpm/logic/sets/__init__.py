"""Minimal paths and cuts."""
