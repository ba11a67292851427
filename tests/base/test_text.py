import codecs

import pytest

from lifemap.base.text import read_start, read_text, read_utf8
from lifemap.errors import InputError

TEXT = "Dehnung [µm/m]\n1\n−2\n"


def saved(tmp_path, data):
    path = tmp_path / "file.txt"
    path.write_bytes(data)
    return path


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_forms_and_line_ends(tmp_path, encoding, mark, end):
    path, warnings = saved(tmp_path, (mark + TEXT.replace("\n", end)).encode(encoding)), []
    assert read_text(path, warnings) == read_start(path) == TEXT
    assert read_utf8(path) == TEXT.encode()
    assert warnings == []


def test_code_page_is_noted(tmp_path):
    warnings = []
    assert read_text(saved(tmp_path, b"\xc2\xb5\n\xb5m \x80\n"), warnings) == "µ\nµm €\n"
    assert "line 2" in warnings[0]


@pytest.mark.parametrize(
    "data", [b"1\r\n\x1a", b"1\n\x1a\r\n", codecs.BOM_UTF16_LE + b"1\0\n\0\x1a"]
)
def test_final_ctrl_z_is_dropped(tmp_path, data):
    assert read_text(saved(tmp_path, data)) == "1\n"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "binary"),
        (b"1\n2\n3\n4\n5\n6\n" + bytes(3), "line 7"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read_text(saved(tmp_path, data))


def test_start_may_end_inside_a_character(tmp_path):
    assert read_start(saved(tmp_path, "abcdef".encode("utf-16")), 7) == "ab"
    assert read_start(saved(tmp_path, bytes(range(256)))) == ""


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
