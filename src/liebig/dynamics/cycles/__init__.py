"""Find limit cycles at fixed parameters, by shooting.

Start at `return_map`, which defines the Poincaré map. `detection` uses it to confirm a cycle that a
run seems to have reached.
"""
