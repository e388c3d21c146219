import pytest

import atrialviewer as av


def preset(folder, text, encoding="utf-8"):
    (folder / "mine.toml").write_bytes(text.encode(encoding))
    return av.Parameters.preset(folder / "mine.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_other_spellings(tmp_path, encoding):
    text = 'format_version = "1"\r\nlead = "AUTO"\r\n[beats]\r\nsource = "File"\r\n'
    assert preset(tmp_path, text, encoding).changed_from(av.Parameters()) == {"beats.source": "file"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("# a comment\n\n", "is empty"),
        ('format_version = "one"', "Make that 1"),
        ('format_version = "2"', "newer"),
        ('"profile.beta" = 0.1\n[profile]\nbeta = 0.2', "twice"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        preset(tmp_path, text)
