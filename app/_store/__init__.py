"""The database file: opening it, writing it safely, and the tables that it keeps for good."""
