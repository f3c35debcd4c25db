"""This package is the `liebig` command. Start reading at `main.py`.

Its modules import the numerical packages only inside a command, so that it starts quickly.
"""
