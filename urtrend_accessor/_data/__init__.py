"""Take the labels off the user's data, and put them on the results.

Each kind of object has a *container*, which `opening.open_container` chooses. A container hands
plain arrays of (time, series…) to `_run`, and does no statistics itself.
"""
