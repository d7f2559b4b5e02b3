"""The state that a pickle holds, and the migration of older pickles.

A state is plain data under a format number, and names no internal class. It holds what was
evaluated or chosen (columns, moments, weights, k), so that loading reads no formula, applies no
rule and computes no Dask graph. What follows from those is derived again.

To add to a state, write a new key and read it with ``state.get(key, default)``: older pickles lack
it. Raise `files.FORMAT` when a released version would misread the new state by ignoring a key.
"""
