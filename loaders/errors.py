"""Refusals of input. Each message is one line: the file, the cause and the remedy."""

import os
import re
import shlex

_BARE = re.compile(r"[\w./:=+-]+")
# Within double quotes some shell still acts on these: variables, commands, history and escapes.
# PowerShell also takes typographic quotes for plain ones.
_LIVE_IN_QUOTES = re.compile(r'["$`!“”„]|\\\\|\\$|%\w{2,}%')


class InputError(Exception):
    """Input that cannot be read as it is."""


class NotTrajectoriesError(InputError):
    """A file that holds something else. One that was only found in a folder is passed over."""


class NoRowsError(NotTrajectoriesError):
    """A table with no rows, which is harmless as one part of a larger table."""


def shown(text: object, width: int = 40) -> str:
    """A user's text made safe for a one-line message: printable, and short."""
    printable = "".join(c if c.isprintable() else "?" for c in str(text)[: width + 1])
    return printable if len(printable) <= width else printable[: width - 1] + "…"


def shell_word(text: object) -> str:
    """One argument of a suggested command, so that it can be pasted into a shell.

    It is bare or in double quotes wherever POSIX shells, cmd.exe and PowerShell all read that
    alike. Any other text is quoted for the shell of this system: cmd.exe on Windows.
    """
    word = str(text)
    if _BARE.fullmatch(word):
        return word
    if is_portable(word):
        return f'"{word}"'
    if os.name != "nt":
        return shlex.quote(word)
    # Backslashes count as escapes only before a quote, and a doubled quote stands for one.
    return '"' + re.sub(r'(\\+)("|$)', r"\1\1\2", word).replace('"', '""') + '"'


def is_portable(word: str) -> bool:
    """Whether `shell_word` can spell the text in one way for every shell."""
    return word.isprintable() and not _LIVE_IN_QUOTES.search(word)
