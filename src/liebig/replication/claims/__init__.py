"""This package decides whether the computed results bear out what a paper states.

Start reading at `verdicts.py`. The claims themselves are read by `spec/claims.py`.
"""
