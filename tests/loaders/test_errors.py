"""Suggested commands can be pasted into a shell."""

import subprocess
from types import SimpleNamespace

import pytest

from probewave.loaders import errors
from probewave.loaders.errors import shell_word


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("x=pos_km:km", "x=pos_km:km"),
        ("my data.csv", '"my data.csv"'),
        ("it's (new) & more", '"it\'s (new) & more"'),
        (r"C:\data\day.csv", r'"C:\data\day.csv"'),
        ("%d/%m/%Y %H:%M", '"%d/%m/%Y %H:%M"'),
        ("t=@file", '"t=@file"'),
        ("", '""'),
    ],
)
def test_words_are_bare_or_in_the_quotes_that_every_shell_knows(text, word):
    assert shell_word(text) == word


def test_a_posix_shell_gives_every_word_back():
    texts = ["$VEHICLE:SIMSEC", "a`b`", 'say "x"', "a\\", "\\\\host\\a", "a!b", "*", "~", "a b", ""]
    line = "printf '%s\\n' " + " ".join(map(shell_word, texts))
    printed = subprocess.run(["sh", "-c", line], capture_output=True, text=True, check=True)
    assert printed.stdout.splitlines() == texts


def test_windows_is_never_given_single_quotes(monkeypatch):
    monkeypatch.setattr(errors, "os", SimpleNamespace(name="nt"))
    assert shell_word(r"\\host\c$\a b.csv") == r'"\\host\c$\a b.csv"'
    assert shell_word("C:\\my data\\") == '"C:\\my data\\\\"'
    assert shell_word('a "b"') == '"a ""b"""'
