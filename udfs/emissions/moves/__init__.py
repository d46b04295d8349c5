"""The US EPA's MOVES method: time in operating modes, to which rates are applied afterwards."""
