"""Simulated annealing of one plane. ``plane.anneal_plane`` is the way in."""
