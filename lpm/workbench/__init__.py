"""Where models are written: the live page, the notebook cell and the colouring of their text."""
