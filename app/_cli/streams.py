"""Standard streams that lose no character, whatever code page the system gives them."""

import codecs
import sys

from probewave._errors import ProbewaveError

# Tables are framed with these, which the code pages of Windows lack.
_PLAIN_FRAMES = str.maketrans("┌┬┐├┼┤└┴┘─│", "+++++++++-|")
_legacy_output = False


def prepare() -> None:
    """What goes to a file or a pipe is UTF-8, with its line ends as they are."""
    global _legacy_output
    _legacy_output = codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8"
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            redirected = {} if stream.isatty() else {"encoding": "utf-8", "newline": "\n"}
            reconfigure(errors="backslashreplace", **redirected)


def expects_utf8() -> bool:
    """If not, output keeps to ASCII wherever that changes no value, and so reads either way."""
    return not _legacy_output


def framed(table: str) -> str:
    return table if expects_utf8() else table.translate(_PLAIN_FRAMES)


def read_input() -> str:
    """All of standard input: UTF-8 or UTF-16 where it shows that, or else in the code page."""
    if not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read()
    content = sys.stdin.buffer.read()
    marked = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if marked else "utf-8-sig")
    except UnicodeDecodeError:
        pass
    try:
        return content.decode(sys.stdin.encoding)
    except UnicodeDecodeError:
        raise ProbewaveError("Standard input is not UTF-8 text. Save the script as that.") from None
