"""Runs the same models on Apache Spark. Imported only for `--engine spark`."""
