"""Halftoning to a palette of inks. Inks mix as linear light, and error is judged in CIELAB."""
