"""The Systems Biology Markup Language, Levels 2 and 3.

`screen.py` checks a file before libSBML sees it, and `document.py` opens it and refuses what a
model cannot hold. `mathml.py` converts formulas, `system.py` gathers what the file says of each id,
and `reader.py` makes a model of that. `writer.py` goes the other way, and needs no library.
"""
