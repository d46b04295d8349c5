"""Emission rates and power demand from speed and acceleration."""
