"""Inverse halftoning of one plane."""
