"""Palette files: GIMP and JASC palettes, lines of hex, tables, JSON and swatch images."""
