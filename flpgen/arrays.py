"""Names for the array types used throughout. They avoid numpy.typing, which is slow to import."""

from typing import Any

import numpy as np

Floats = np.ndarray[tuple[Any, ...], np.dtype[np.floating[Any]]]
Indices = np.ndarray[tuple[Any, ...], np.dtype[np.integer[Any]]]
Mask = np.ndarray[tuple[Any, ...], np.dtype[np.bool_]]
Texts = np.ndarray[tuple[Any, ...], np.dtype[np.bytes_]]
