"""The groups of options, with their help. Nothing here imports pandas."""
