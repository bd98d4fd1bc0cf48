"""Zips, tars and compressed files: what they give, how far they may expand, and how their damage is named."""

import bz2
import gzip
import lzma
import random
import shutil
import subprocess
import sys
import tarfile
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.flows.steps.inputs import find_inputs
from irs_rates.parsers import limits
from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.formats.containers import compression, files
from irs_rates.warehouse import Warehouse
from tests.support.containers import tarred, zipped
from tests.support.documents import text_of
from tests.support.paths import FIXTURES
from tests.support.stand_in_site import NOT_FOUND_PAGE

PDF = (FIXTURES / "2026-31.pdf").read_bytes()
TEXT = text_of("2026-26").encode()
BOTH = {"a.pdf": PDF, "b/c.txt": TEXT}
COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}


def unpacked(content):
    """Each document's content, or the cause of its rejection, by its name."""
    Path("in").write_bytes(content)
    found = {}
    for each in find_inputs("in"):
        try:
            found[each.name] = each.load()
        except RejectedDocumentError as rejection:
            found[each.name] = str(rejection)
    assert list(Path().iterdir()) == [Path("in")]
    return found


def flipped(content, position):
    return content[:position] + bytes([content[position] ^ 0x55]) + content[position + 1 :]


def test_a_zip_may_have_backslashes_as_powershell_writes_them():
    members = {"b\\": b"", "a.pdf": PDF, "b\\c.txt": TEXT, "b\\Thumbs.db": b"\0"}
    assert unpacked(zipped(members)) == {"in/a.pdf": PDF, "in/b/c.txt": TEXT}


def test_no_two_threads_read_a_zip_at_once(monkeypatch):
    Path("in").write_bytes(zipped(BOTH))
    inputs, meeting, read = find_inputs("in"), threading.Barrier(2, timeout=0.2), zipfile.ZipExtFile.read

    def wait_for_the_other_and_read(stream, count):
        with suppress(threading.BrokenBarrierError):
            meeting.wait()
        return read(stream, count)

    monkeypatch.setattr(zipfile.ZipExtFile, "read", wait_for_the_other_and_read)
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(lambda each: each.load(), inputs)) == [PDF, TEXT]
    assert meeting.broken


@pytest.mark.parametrize("compress", COMPRESSORS.values(), ids=COMPRESSORS)
def test_a_compressed_document_is_the_document(compress):
    assert unpacked(compress(PDF)) == unpacked(gzip.compress(compress(PDF))) == {"in": PDF}
    assert unpacked(compress(TEXT[:999]) + compress(TEXT[999:])) == {"in": TEXT}
    large = random.Random(1).randbytes(200_000) + bytes(3_000_000)  # more than is read, or given, at one time
    assert unpacked(compress(large) + compress(large)) == {"in": large * 2}


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS.values()], ids=["plain", *COMPRESSORS])
@pytest.mark.parametrize("form", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_gives_its_files(compress, form):
    assert unpacked(compress(tarred(BOTH, form))) == {"in/a.pdf": PDF, "in/b/c.txt": TEXT}


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("tar"), reason="needs GNU tar")
@pytest.mark.parametrize("form", ["v7", "gnu", "posix"])
def test_the_tar_programs_own_files_are_read(form):
    command = ["tar", "-cz", f"--format={form}", "-C", FIXTURES, "./2026-31.pdf"]
    assert unpacked(subprocess.check_output(command)) == {"in/2026-31.pdf": PDF}


@pytest.mark.parametrize("outer", [zipped, tarred])
@pytest.mark.parametrize("inner", [zipped, tarred])
def test_containers_nest_in_any_order_and_under_any_name(outer, inner):
    content = outer({"inner.pdf": lzma.compress(inner({"../a.zip": gzip.compress(PDF)})), "b.tar": TEXT})
    assert unpacked(gzip.compress(content)) == {"in/inner.pdf/../a.zip": PDF, "in/b.tar": TEXT}


@pytest.mark.parametrize("name", ["BZh9.txt", "PK\x03\x04", "notes/" * 30 + "é.txt"])
def test_a_name_in_a_tar_is_only_a_name(name):
    assert unpacked(tarred({name: TEXT})) == {f"in/{name}": TEXT}


def test_of_a_tars_other_entries_only_those_that_stand_for_a_missing_document_are_reported():
    entries = {
        "./b": (tarfile.DIRTYPE, ""),
        "./b/._a.pdf": b"\0\5",
        "./b/a.pdf": PDF,
        "./b/soft": (tarfile.SYMTYPE, "a.pdf"),
        "./hard": (tarfile.LNKTYPE, "./b/a.pdf"),
        "./outside": (tarfile.SYMTYPE, "../in"),
        "./pipe": (tarfile.FIFOTYPE, ""),
    }
    assert unpacked(tarred(entries)) == {
        "in/b/a.pdf": PDF,
        "in/outside": "a link to ../in, which is not in the tar",
        "in/pipe": "not a regular file",
    }
    assert unpacked(tarred({"b": (tarfile.DIRTYPE, "")})) == {"in": "the tar is empty"}


@pytest.mark.parametrize("kind", COMPRESSORS)
@pytest.mark.parametrize("content", [TEXT, tarred(BOTH)], ids=["document", "tar"])
def test_a_cut_or_damaged_compressed_file_is_called_that_and_gives_nothing(kind, content):
    whole = COMPRESSORS[kind](content)
    for length in (8, len(whole) // 2, len(whole) - 1):
        assert unpacked(whole[:length]) == {"in": f"truncated {kind} file: it ends before its end marker"}
    for position in (len(whole) // 2, len(whole) - 3):
        assert unpacked(flipped(whole, position))["in"].startswith(f"damaged {kind} file (")


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_a_damaged_second_stream_is_not_taken_for_the_end(kind):
    first, second = COMPRESSORS[kind](TEXT[:999]), COMPRESSORS[kind](TEXT[999:])
    assert unpacked(first + flipped(second, 1))["in"].startswith(f"damaged {kind} file (")
    assert unpacked(first + second + bytes(512)) == {"in": TEXT}


def test_a_tar_cut_anywhere_is_called_truncated():
    whole = tarred({"a": b"x" * 700, "é" * 200: b"y" * 512})
    end_marker = whole.rindex(b"y") + 1
    for length in (300, *range(512, end_marker + 512, 64)):
        assert unpacked(whole[:length]) == {"in": "truncated tar: it ends before its end marker"}, length


def test_a_damaged_header_in_a_tar_loses_no_file_in_silence():
    whole = tarred({"a": b"x", "b": b"y", "c": b"z"})
    for damaged in (flipped(whole, 0), flipped(whole, 1024), whole[:1024] + bytes(512) + whole[1536:]):
        assert unpacked(damaged)["in"].startswith("damaged tar (")


def test_a_bad_container_inside_another_is_named_and_the_rest_are_read():
    found = unpacked(zipped({"cut.tgz": gzip.compress(tarred(BOTH))[:900], "cut.zip": zipped(BOTH)[:900], "a": PDF}))
    assert found == {
        "in/a": PDF,
        "in/cut.tgz": "truncated gzip file: it ends before its end marker",
        "in/cut.zip": "damaged or truncated zip (its list of files is missing)",
    }


@pytest.mark.parametrize("pack", [zipped, tarred, lambda members: lzma.compress(tarred(members))])
def test_random_damage_gives_documents_or_causes_and_never_a_crash(pack):
    whole, chance = pack({"a": gzip.compress(b"one"), "é" * 60: zipped({"b": b"two"})}), random.Random(1)
    for _ in range(300):
        found = unpacked(flipped(whole, chance.randrange(min(len(whole), 3000))))
        assert found and not any(each.endswith((".", "?", "()")) for each in found.values() if isinstance(each, str))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"zeros": bytes(60_000)}), "the zip expands too far"),
        (tarred({"a": bytes(30_000), "b": bytes(30_000)}), "the tar expands too far"),
        (gzip.compress(bytes(60_000)), "the gzip file expands too far"),
        (zipped(dict.fromkeys("ab", bz2.compress(b"x" * 30_000))), "the bzip2 file expands too far"),
        (tarred(dict.fromkeys("abcdef", b"x")), "too many files in the tar"),
        (zipped(dict.fromkeys("ab", zipped(dict.fromkeys("abc", b"x")))), "too many files in the zip"),
        (zipped({"a": tarred({"b": zipped({"c": b"x"})})}), "nested too deep"),
        (gzip.compress(gzip.compress(gzip.compress(b"x"))), "compressed too many times"),
        (b"x" * 36_000, "too large"),
        (lzma.compress(b"x" * 36_000), "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_input_past_a_limit_is_refused(small_limits, content, cause):
    assert any(cause in each for each in unpacked(content).values() if isinstance(each, str))


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(files, "MAX_EXPANDED_BYTES", 50_000)
    monkeypatch.setattr(files, "MAX_MEMBERS", 5)
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 35_000)


def test_a_compressed_tar_counts_once_and_may_be_larger_than_a_document(small_limits):
    members = dict.fromkeys("ab", b"x" * 19_000)
    assert list(unpacked(gzip.compress(tarred(members))).values()) == list(members.values())


def test_a_compressed_tar_is_not_decompressed_again_for_each_file(monkeypatch):
    passes, pieces = [], compression._pieces
    monkeypatch.setattr(compression, "_pieces", lambda *given: passes.append(1) or pieces(*given))
    assert len(unpacked(gzip.compress(tarred({str(number): TEXT for number in range(50)})))) == 50
    assert len(passes) == 2


def test_the_documents_land_under_their_full_names_and_are_archived_unpacked(cli):
    inner = zipped({"a.txt": TEXT.decode().encode("utf-16"), "__MACOSX/._a.txt": b"\0\5"})
    members = {"n.pdf.gz": gzip.compress(PDF), "inner.dat": inner, "404.pdf.gz": gzip.compress(NOT_FOUND_PAGE)}
    Path("all.bin").write_bytes(gzip.compress(tarred(members)))
    result = cli("ingest", "all.bin")
    assert result.status == 1 and "Rejected all.bin/404.pdf.gz: not a PDF but an HTML page" in result.out
    notices = Warehouse().pandas("notices")
    assert dict(zip(notices.notice_id, notices.file_name, strict=True)) == {
        "2026-26": "all.bin/inner.dat/a.txt",
        "2026-31": "all.bin/n.pdf.gz",
    }
    assert flows.ingest(FIXTURES / "2026-31.pdf").already_held == 1
