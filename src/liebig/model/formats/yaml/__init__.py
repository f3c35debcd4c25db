"""The model format of liebig itself.

`sections.py` gathers the entries of a file and of those that it extends, and `reader.py` makes a
model of them. `forcings.py` reads measured series. `writer.py` goes the other way.
"""
