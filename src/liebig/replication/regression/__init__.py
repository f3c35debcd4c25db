"""This package checks that figures, tables and verdicts still match their stored baselines.

Start reading at `check.py`; `drift.py` has the tolerances.
"""
