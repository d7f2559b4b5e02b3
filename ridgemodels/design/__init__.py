"""From a formula and a table to named columns."""
