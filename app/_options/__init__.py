"""What the user can set. Flags, keys of probewave.toml and keywords share these definitions."""
