"""Whole documents, composed of the blocks that the other modules make."""
