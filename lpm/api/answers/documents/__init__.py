"""Answers that are whole files."""
