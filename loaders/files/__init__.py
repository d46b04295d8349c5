"""Finding input files, and reading their bytes and text within limits."""
