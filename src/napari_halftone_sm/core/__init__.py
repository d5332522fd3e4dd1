"""The engines. NumPy planes go in and come out; napari, Qt, dask and files stay outside."""
