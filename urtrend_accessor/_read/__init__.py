"""Read files of series as they were published.

`public.read` and the command both put the user's options in a `hints.Hints` and call
`reading.read`. That function has `sources` unpack each file and tell its format, has `grids` or
`tables` read it, and has `span` keep the times that were asked for.
"""
