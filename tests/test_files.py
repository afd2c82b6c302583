import os

import pytest

from labtree import files


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "a").write_bytes("gain 5 µm\r\nend\r".encode(encoding))
    assert files.read_text(tmp_path / "a") == "gain 5 µm\nend\n"


def test_a_legacy_encoding_is_refused_with_its_line_unless_it_is_allowed(tmp_path):
    (tmp_path / "a").write_bytes("one\r\n5 µm".encode("cp1252"))
    with pytest.raises(files.BadFile, match=r"a:2: byte 0xB5 is not UTF-8"):
        files.read_text(tmp_path / "a")
    assert files.read_text(tmp_path / "a", legacy=True) == "one\n5 µm"


@pytest.mark.parametrize("name", ["missing", ".", "a\0b"])
def test_what_cannot_be_read_is_refused(tmp_path, name):
    with pytest.raises(files.BadFile, match="cannot be read"):
        files.read_text(tmp_path / name)


def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    files.save(link, "new\r\n")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new\r\n", 0o640)


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    (tmp_path / "a").write_text("old")
    with pytest.raises(files.BadFile, match="No space left"):
        files.save(tmp_path / "a", "new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"a": "old"}
