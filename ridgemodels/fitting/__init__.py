"""From a design and options to coefficients."""
