"""What the widgets are made of: the panel, rows, lists and plots."""
