"""This package writes a paper's figures and tables, and the report, from cached results.

Start reading at `figure.py`.
"""
