"""Limits on input, all far above what real files need. docs/input.md lists them."""

LINE_BYTES = 1 << 20
COLUMNS = 2000
# Rows of titles and notes above a table's header.
PREAMBLE_ROWS = 100
# Depth of JSON values and XML elements.
NESTING = 64
# One XML tag or comment.
TAG_BYTES = 16 << 20
# Archives inside archives.
ARCHIVE_DEPTH = 3
# Trajectory text shrinks about tenfold. The ratio applies only past the free size.
EXPANSION_RATIO = 200
EXPANSION_FREE_BYTES = 64 << 20
FILES = 100_000
# Rows times columns of a worksheet, which is held in memory whole.
SHEET_CELLS = 50_000_000
