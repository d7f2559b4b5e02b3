"""Arrays in, arrays out: the mathematics, with no labels and no pandas."""
