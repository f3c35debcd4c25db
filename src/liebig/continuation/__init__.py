"""How equilibria and cycles change with one parameter or with two.

A branch is in one parameter and a curve in two. A segment is the part of either between two special
points, and the frame is the rectangle of a two-parameter plane.

Start at `bifurcate`, the entry point, and `results`. `core` holds the numerical methods, on which
`one_parameter` and `two_parameter` build.
"""
