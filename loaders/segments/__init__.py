"""Readers of vendors' segment speeds, and of the tables that place the segments."""
