"""Follow branches of equilibria and of cycles in one parameter, and locate their events.

Start at `diagram`, which calls `equilibrium_branches` and then `cycle_branches`.
"""
