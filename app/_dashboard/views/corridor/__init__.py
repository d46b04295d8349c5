"""The pages of a daily database."""
