"""Models: their files, their expressions, and what is derived from the equations.

Start with `model.py`, which holds a model as the trees of `expression.py`. `formats/` reads and
writes those trees. `structure.py` turns them into the graphs of `graph.py`, which can be
differentiated and compiled, and says what they imply.
"""
