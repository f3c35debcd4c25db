"""What comes from running a model: one run, sweeps of many, and Lyapunov exponents.

Start with `trajectory.py`.
"""
