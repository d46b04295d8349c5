"""The tables of a project-level run of EPA's MOVES, from one hour of one recording."""
