"""The fields and attrs of a result: the only code that writes them, and that reads them."""
