"""Integration: one narrow interface, and the three engines behind it.

Start with `flow.py`, which is what analyses call. `interface.py` says what an engine is given and
gives back, and `systems.py` derives that from a model. The engines are `native/`, the default;
`lsoda.py`, on SciPy; and `taylor.py`, on heyoka.
"""
