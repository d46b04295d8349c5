"""Simulated morning peaks on motorway corridors, with the truth about each."""
