"""Simulated data, and rejection rates on them. `simulate` holds the public names."""
