"""The .ode files of XPPAUT.

`lines.py` turns a file into whole lines with its arrays written out, `statements.py` says what
each line declares, and `formulas.py` parses formulas by XPPAUT's rules. `reader.py` makes a model
of them. `writer.py` goes the other way.
"""
