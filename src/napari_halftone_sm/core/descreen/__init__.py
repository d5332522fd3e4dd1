"""Finding the screens in a scan of print, and taking them out."""
