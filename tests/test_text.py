import pytest

from awarenet.errors import AwarenetError
from awarenet.text import decode, read_text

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
        ("é\né\n".encode() + b"\xe9", {}, "line 3 is not valid utf-8"),
        (b"a\n\xe9", {"encoding": "ascii"}, "line 2 is not valid ascii"),
        (b"a", {"encoding": "klingon"}, "not a known text encoding"),
        (b"a", {"encoding": "zlib"}, "not a known text encoding"),
    ],
)
def test_bad_files_are_refused_by_name(tmp_path, content, options, message):
    path = tmp_path / "study.yaml"
    path.write_bytes(content)
    with pytest.raises(AwarenetError, match=f"study.yaml: .*{message}"):
        read_text(path, **options)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(AwarenetError, match="absent: No such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(AwarenetError, match="directory"):
        read_text(tmp_path)
