import pytest

from labtool.errors import LabtoolError
from labtool.files import new_file, safe_name, unused_path


def test_an_existing_file_is_replaced_only_when_asked(tmp_path):
    path = tmp_path / "sheet.pdf"
    path.write_bytes(b"old")
    with pytest.raises(LabtoolError, match="already exists"), new_file(path):
        pass
    with new_file(path, overwrite=True) as scratch:
        scratch.write_bytes(b"new")
    assert path.read_bytes() == b"new"


def test_a_failed_write_keeps_the_old_file_and_leaves_no_litter(tmp_path):
    path = tmp_path / "sheet.pdf"
    path.write_bytes(b"old")
    with (
        pytest.raises(LabtoolError, match=r"sheet\.pdf.*No space"),
        new_file(path, overwrite=True) as scratch,
    ):
        scratch.write_bytes(b"half")
        raise OSError(28, "No space left on device")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("A-01", "A-01"),
        ("../../up", "up"),
        ('a:b\\c*"d"', "a_b_c_d"),
        ("Stĺp č. 3", "Stĺp_č._3"),
        ("NUL", "_NUL"),
        ("..", "unnamed"),
        ("x" * 500, "x" * 60),
    ],
)
def test_any_text_becomes_one_safe_file_name(text, name):
    assert safe_name(text) == name


@pytest.mark.parametrize(("taken", "free"), [("a.pdf", "a-2.pdf"), ("A.1", "A.1-2")])
def test_unused_path_numbers_a_taken_name(tmp_path, taken, free):
    if taken.endswith(".pdf"):
        (tmp_path / taken).touch()
    else:
        (tmp_path / taken).mkdir()
    assert unused_path(tmp_path / taken) == tmp_path / free
