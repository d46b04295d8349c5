"""Readers of trajectories, a module for each format, all giving the same SI columns."""
