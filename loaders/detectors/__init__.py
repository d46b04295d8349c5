"""Readers of detectors' counts, speeds and occupancies, and of their stations' places."""
