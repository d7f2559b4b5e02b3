"""Terms and a table to named columns and rows."""
