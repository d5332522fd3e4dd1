"""Layers in and out: what a layer shows, regions, results, and how dots are drawn."""
