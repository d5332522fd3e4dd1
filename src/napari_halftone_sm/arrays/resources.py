"""Dask arrays that open their file only within their own ``compute``, as ``resource_backed_dask_array``'s do.

Any graph that is built on one would read from a closed file. So each chunk is made to open the file for itself.
"""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dask.array
import numpy as np

_readers: Counter[int] = Counter()  # for each file that was opened here, the tasks that are reading it
_counting = threading.Lock()


def self_opening(array: Any) -> Any:
    """Return a plain dask array that can be computed anywhere."""
    if (resource := getattr(array, "_context", None)) is None:
        return array
    plain = dask.array.Array(array.dask, array.name, array.chunks, meta=array._meta)
    return dask.array.from_array(
        _Opening(plain, resource), array.chunks, name=f"opened-{array.name}", fancy=False, meta=array._meta
    )


class _Opening:
    def __init__(self, array: Any, resource: Any) -> None:
        self.array, self.resource = array, resource
        self.shape, self.dtype, self.ndim = array.shape, array.dtype, array.ndim

    def __getitem__(self, index: Any) -> np.ndarray:
        with _opened(self.resource):
            # Copied, since a reader may hand out a view of the file's mapped memory.
            return np.array(self.array[index].compute(scheduler="synchronous", callbacks=[]))


@contextmanager
def _opened(resource: Any) -> Iterator[None]:
    """Keep a file open until its last reader is done. One that the user holds open is left so."""
    key = id(resource)
    with _counting:
        if is_ours := key in _readers or resource.closed:
            if key not in _readers:
                resource.__enter__()
            _readers[key] += 1
    try:
        yield
    finally:
        with _counting:
            if is_ours:
                _readers[key] -= 1
                if not _readers[key]:
                    del _readers[key]
                    resource.__exit__(None, None, None)
