"""The type of NumPy's arrays. Code on the path of small runs imports it only for type checking."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
