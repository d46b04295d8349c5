"""Loading and building in DuckDB itself."""
