"""Periodic orbits at fixed parameters: their equations, their multipliers, and finding them in
runs.

Start with `shooting.py`.
"""
