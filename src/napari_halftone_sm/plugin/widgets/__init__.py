"""The dock widgets, one to a file, on the panel that they share."""
