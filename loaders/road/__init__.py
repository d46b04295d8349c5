"""Positions along one road, from coordinates and a line, or from the links of a network."""
