"""Names for the array types used throughout. They avoid numpy.typing, which is slow to import."""

from typing import Any

import numpy as np

Floats = np.ndarray[tuple[Any, ...], np.dtype[np.floating[Any]]]
Indices = np.ndarray[tuple[Any, ...], np.dtype[np.integer[Any]]]
Mask = np.ndarray[tuple[Any, ...], np.dtype[np.bool_]]
Texts = np.ndarray[tuple[Any, ...], np.dtype[np.bytes_]]
#: An array with named fields, and one of its entries. Compiled code reads a field as an attribute.
Records = Any
Record = Any
