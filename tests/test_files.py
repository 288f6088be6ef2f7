import errno
import os
import stat
import subprocess
import sys
import threading

import pytest

from sirena.errors import SirenaError
from sirena.files import check_writable, write_atomically

WRITE = "import sys; from sirena.files import *; print('before'); "
WRITE += "check_writable(sys.argv[1]); write_atomically(sys.argv[1], 'new\\n')"


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "result.m"
    path.write_text("old\n")
    return path


def test_a_new_file_is_utf8_and_follows_the_umask(tmp_path):
    path, before = tmp_path / ("long" * 63), os.umask(0o027)
    try:
        write_atomically(path, "λ\n")
    finally:
        os.umask(before)
    assert path.read_bytes() == b"\xce\xbb\n"
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_keeps_its_permissions_and_a_reader_its_old_content(old):
    old.chmod(0o604)
    with old.open() as reader:
        write_atomically(old, b"new")
        assert reader.read() == "old\n"
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == ("new", 0o604)


@pytest.mark.parametrize("target", ["result.m", "absent.m"])
def test_links_stay_links(old, target):
    (old.parent / "folder").mkdir()
    inner, outer = old.parent / "folder" / "inner", old.parent / "outer"
    inner.symlink_to(f"../{target}")
    outer.symlink_to(inner)
    write_atomically(outer, "new")
    assert outer.is_symlink() and inner.is_symlink()
    assert (old.parent / target).read_text() == "new"


def test_standard_output_is_written_in_order_and_appended_to(old):
    command = [sys.executable, "-c", WRITE, "/dev/stdout"]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "before\nnew\n"
    with old.open("a") as log:
        subprocess.run(command, stdout=log, check=True)
    assert old.read_text() == "old\nbefore\nnew\n"


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe, text = tmp_path / "pipe", "x" * 200_000
    os.mkfifo(pipe)
    check_writable(pipe)
    writer = threading.Thread(target=write_atomically, args=(pipe, text))
    writer.start()
    assert pipe.read_text() == text
    writer.join()
    assert pipe.is_fifo()


def test_a_closed_pipe_is_named():
    reading, writing = os.pipe()
    os.close(reading)
    with pytest.raises(SirenaError, match="closed the pipe"):
        write_atomically(f"/dev/fd/{writing}", "new")
    os.close(writing)


@pytest.mark.parametrize("call", ["write", "fsync"])
def test_a_full_disk_leaves_the_old_file_and_nothing_else(old, monkeypatch, call):
    def full(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(SirenaError, match="m: the disk is full"):
        patch.setattr(os, call, full)
        write_atomically(old, "new")
    assert old.read_text() == "old\n"
    assert list(old.parent.iterdir()) == [old]


def test_an_interrupt_leaves_the_old_file_and_nothing_else(old, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "fsync", interrupt)
        write_atomically(old, "new")
    assert [path.read_text() for path in old.parent.iterdir()] == ["old\n"]


@pytest.mark.parametrize("action", [check_writable, lambda path: write_atomically(path, "new")])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent/result.m", "its folder does not exist"),
        ("result.m/inside", "not a folder"),
        (".", "it is a folder"),
        ("new/", "it is a folder"),
        ("loop", "symbolic links"),
        ("a\0b", "not a file name"),
    ],
)
def test_a_path_that_cannot_be_written_is_refused_with_its_cause(old, action, name, cause):
    (old.parent / "loop").symlink_to("loop")
    with pytest.raises(SirenaError, match=cause):
        action(f"{old.parent}/{name}")


def test_a_read_only_file_is_not_replaced(old, monkeypatch):
    old.chmod(0o444)
    if os.access(old, os.W_OK):  # Nothing is read-only for root.
        monkeypatch.setattr(os, "access", lambda path, mode: False)
    with pytest.raises(SirenaError, match="permission denied"):
        write_atomically(old, "new")
    assert old.read_text() == "old\n"


def test_checking_changes_nothing(old):
    check_writable(old)
    check_writable(old.with_name("other.m"))
    assert [path.read_text() for path in old.parent.iterdir()] == ["old\n"]
