import pytest

from awarenet.support.errors import AwarenetError
from awarenet.support.text import decode, read_text

TEXT = "name: Besançon\nbeta: 0.5\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding",
    "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be cp1252".split(),  # noqa: SIM905
)
def test_every_way_of_saving_gives_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "study.yaml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path) == TEXT


def test_only_a_guessed_encoding_is_noted():
    assert "cp1252" in decode(TEXT.encode("cp1252")).notes[0]
    assert decode(TEXT.encode("utf-16")).notes == ()
    assert decode("Київ".encode("cp1251"), "cp1251") == ("Київ".encode(), ())


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"a" * 11, {"limit": 10}, "larger than the limit of 10 bytes"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", {}, "not a text file"),
        ("é\né\n".encode() + b"\xe9", {}, "line 3 is not valid utf-8; correct it, or save it"),
    ],
)
def test_bad_files_are_refused_by_name(tmp_path, content, options, message):
    path = tmp_path / "study.yaml"
    path.write_bytes(content)
    with pytest.raises(AwarenetError, match=f"study.yaml: .*{message}"):
        read_text(path, **options)


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"a\n\xe9", "ascii", "line 2 is not valid ascii"),
        (b"a", "klingon", "not a known text encoding"),
        (b"a", "zlib", "not a known text encoding"),
    ],
)
def test_a_wrong_encoding_is_refused(content, encoding, message):
    with pytest.raises(AwarenetError, match=message):
        decode(content, encoding)


def test_a_guess_at_a_studys_encoding_is_not_silent(tmp_path, caplog):
    (tmp_path / "study.yaml").write_bytes("title: 传播".encode("gbk"))
    read_text(tmp_path / "study.yaml")
    assert "study.yaml: not UTF-8, so guessed the encoding cp1252" in caplog.text


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(AwarenetError, match="absent: No such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(AwarenetError, match="directory"):
        read_text(tmp_path)
