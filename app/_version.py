"""The release, in a module that any other may import."""

RELEASE = "0.1.0"
