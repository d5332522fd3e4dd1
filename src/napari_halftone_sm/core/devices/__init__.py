"""Real devices: their grids, ink that spreads, measured tone curves, and clumped dots."""
