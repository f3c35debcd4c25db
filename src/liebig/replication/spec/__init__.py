"""This package reads and checks what a user writes: config.yaml, paper.yaml and claims.yaml.

Start reading at `paper.py`; `kinds.py` has the analyses that a paper can ask for.
"""
