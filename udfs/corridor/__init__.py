"""Measures of a whole corridor that SQL cannot work out alone."""
