"""This package estimates Lotka-Volterra coefficients from a competition experiment's counts.

Start reading at `coefficients.py`, whose `compete` does the whole analysis. `method.py` has
Gilbreath's formulas, and `counts.py` reads the file.
"""
