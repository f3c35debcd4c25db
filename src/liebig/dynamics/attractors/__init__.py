"""Find a model's attractors and, with two variables, its phase plane and basins.

Start at `search` for the attractors, and at `phase_plane` for the geometry.
"""
