"""The public functions. Any stack, colour or dask array is taken apart into planes, and put together again."""
