"""Scripts that make the tables which ship with the package. Run them with `python -m`."""
