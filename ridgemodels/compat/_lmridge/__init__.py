"""R's lmridge 1.2.2."""
