"""Periodic orbits at fixed parameters: their equations and multipliers, and finding them in runs.

Start with `shooting.py`.
"""
