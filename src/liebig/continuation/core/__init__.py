"""The numerical methods that diagrams in one parameter and in two share.

Start at `arclength`, which follows the solutions of any `Problem`. `equilibrium_problem` and
`cycle_problem` define two such problems, and `hopf` and `connections` classify special points.
"""
