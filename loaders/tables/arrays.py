"""Arrow arrays from NumPy, without the import of pandas that `pa.array` sets off."""

import numpy as np
import pyarrow as pa


def integers(values: np.ndarray) -> pa.Array:
    data = np.ascontiguousarray(values, np.int64)
    return pa.Array.from_buffers(pa.int64(), len(data), [None, pa.py_buffer(data)])
