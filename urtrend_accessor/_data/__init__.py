"""Labels off, labels on: a file for each kind of object. No mathematics."""
