"""From coefficients to their uncertainty."""
