"""The corridor's SQL functions."""

from probewave.udfs.spec import Udf

UDFS: list[Udf] = []
