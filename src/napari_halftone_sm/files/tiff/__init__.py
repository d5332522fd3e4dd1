"""TIFF. tifffile parses its directories, and decodes each window from an excerpt that holds only that window."""
