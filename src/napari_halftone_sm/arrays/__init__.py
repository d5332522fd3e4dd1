"""Any stack, colour picture or dask array to planes of tone, and back. No public function lives here."""
