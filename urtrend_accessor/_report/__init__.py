"""Summaries, pictures, tables and reports, all made from the one view of a result in view.py."""
