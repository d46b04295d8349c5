"""Finding files, and refusing those that are broken or past a limit."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest
import xlsxwriter
from inputs import si_text, staged, write

from probewave.loaders.errors import InputError
from probewave.loaders.files import limits
from probewave.loaders.files.finding import find_sources

TEXT = si_text(*((1, t, 10 * t) for t in range(50))).encode()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)}) if depth else TEXT


def sparse_workbook():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    return out.getvalue()


def test_compression_is_told_from_content_and_leaves_the_checksum_alone(tmp_path):
    packers = [bytes, gzip.compress, lzma.compress, lambda data: zipped({"../up.csv": data})]
    packers += [bz2.compress, lambda data: bz2.compress(data, 1)]
    files = [write(tmp_path / f"{n}.dat", pack(TEXT)) for n, pack in enumerate(packers)]
    sources = find_sources(files)
    assert [source.head for source in sources] == [TEXT] * len(packers)
    assert len({source.checksum() for source in sources}) == 1
    assert not (tmp_path.parent / "up.csv").exists()


def test_folders_and_globs_leave_out_what_is_not_data(tmp_path):
    for name in ("b.csv", "deep/a.CSV", ".hidden.csv", "map.png", "README.txt", "~$b.xlsx"):
        write(tmp_path / "in [1]" / name, TEXT)
    assert [source.stem for source in find_sources(tmp_path / "in [1]")] == ["b", "a"]
    assert [source.stem for source in find_sources(f"{tmp_path}/*/*.csv")] == ["b"]


def test_siblings_are_found_on_disk_and_in_archives(tmp_path):
    write(tmp_path / "A_Meta.csv.gz", gzip.compress(b"meta"))
    write(tmp_path / "all.zip", zipped({"d/a.csv": TEXT, "d/a_meta.csv": "meta"}))
    for given in (write(tmp_path / "a.csv", TEXT), tmp_path / "all.zip"):
        source = find_sources(given)[0]
        assert source.sibling("a_meta.csv").head == b"meta"
        assert source.sibling("other.csv") is None


BROKEN = {
    "is empty": b"\n\n",
    "header and no complete rows": b"vehicle,t_s,x_m\n",
    "ends in the middle of line 51": TEXT[:-6],
    "compressed data is truncated": gzip.compress(TEXT)[:-20],
    "archive is truncated": zipped({"a.csv": TEXT})[:-30],
    "archive holds no data": zipped({"a.pdf": "x"}),
    "Parquet data is truncated": b"PAR1" + TEXT,
    "is not text": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "is HTML": b"<!doctype html><title>Sign in</title>",
    "no time column": b"name,price\ntea,3\n",
    "old or encrypted Excel": b"\xd0\xcf\x11\xe0" + bytes(50),
    "line 3 opens a quote": TEXT.replace(b"1,1,10", b'"1,1,10'),
    "line 4 opens a quote": TEXT.replace(b"1,2,20", b'"1,2,20').replace(b"1,9,90", b'1",9,90'),
    "not utf-16 text": TEXT.decode().encode("utf-16")[:-1],
    "line of over 1 MB": TEXT + b"1" * (limits.LINE_BYTES + 1),
    "over 2000 columns": b"1," * 3000,
    "nested over 3 deep": nested(4),
    "sheet spans over": sparse_workbook(),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_file_is_refused_with_its_cause(tmp_path, cause):
    with pytest.raises(InputError, match=f"f.csv.*: .*{cause}"):
        staged(write(tmp_path / "f.csv", BROKEN[cause]))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_an_archive_that_expands_without_end_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(limits, "EXPANSION_FREE_BYTES", 1 << 20)
    with pytest.raises(InputError, match="expands to over 200 times"):
        staged(write(tmp_path / "bomb", pack(TEXT + b"1,2,3\n" * 400_000)))


def test_a_reader_gets_little_of_a_file_that_expands_too_far(tmp_path):
    """What it gets is held as rows, so the limit must strike long before the reader reaches it."""
    member = gzip.compress(b"1,2,3\n" * (1 << 20))
    [source] = find_sources(write(tmp_path / "f.csv.gz", gzip.compress(TEXT) + member * 12))
    given = 0
    with pytest.raises(InputError, match="expands to over 200 times"), source.open() as stream:
        while block := stream.read(1 << 20):
            given += len(block)
    assert given <= 4 << 20


@pytest.mark.parametrize(
    ("given", "cause"),
    [("gone.csv", "no such file"), ("*.gone", "no file matches"), ("", "holds no data files")],
)
def test_nothing_to_read(tmp_path, given, cause):
    with pytest.raises(InputError, match=cause):
        find_sources(tmp_path / given)


@pytest.mark.parametrize("given", [[], 3, [object()], {"a": [1, "x"]}])
def test_what_is_neither_a_path_nor_a_table(given):
    with pytest.raises(InputError, match="Give"):
        find_sources(given)
