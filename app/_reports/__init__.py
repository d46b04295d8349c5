"""SQL reports. A file is read by `definition`, run by `querying`, and written by `output`.

`running` does that for several and keeps the history; `scheduling` and `watching` decide when.
"""
