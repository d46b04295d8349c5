"""From staged rows to stored tracks, with an account of every row. Both engines use it."""
