"""Names for the kinds of array that pass between modules."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Array = TypeVar("Array", bound=NDArray[Any])


def for_kernel(array: Array) -> Array:
    """`array`, contiguous and writable. Any other kind would have the kernel compiled again."""
    return array if array.flags.c_contiguous and array.flags.writeable else array.copy()
