"""The formula language: text and a table to the values of variables."""
