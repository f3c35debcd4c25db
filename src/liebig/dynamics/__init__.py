"""What a model does at fixed parameters: its runs, equilibria, cycles and attractors.

Start at `results`, which holds what the analyses return. Then read the subpackages in the order
`runs`, `equilibria`, `cycles`, `attractors`.
"""
