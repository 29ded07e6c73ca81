import gzip
import hashlib

import pytest

from core import filestore


def test_storing_twice_leaves_one_file(settings):
    sha256 = filestore.store(b"abc")
    assert sha256 == filestore.store(b"abc")
    assert sha256.startswith("ba7816bf8f01cfea")
    assert filestore.read(sha256) == b"abc"
    assert [path.name for path in settings.MEDIA_ROOT.glob("*/*")] == [sha256]


def test_an_altered_file_is_noticed_and_mended_by_storing_it_again(english):
    sha256 = filestore.store(b"abc")
    filestore.path_of(sha256).write_bytes(b"abd")
    with pytest.raises(filestore.DamagedFile, match="has been altered"):
        filestore.read(sha256)
    assert filestore.read(filestore.store(b"abc")) == b"abc"


def test_a_missing_file_is_named(english):
    with pytest.raises(filestore.DamagedFile, match="0000 is missing"):
        filestore.read("0" * 64)


def test_xml_takes_less_space_and_comes_back_byte_for_byte():
    message = b"\xef\xbb\xbf<Energy>" + b"<EP><BQ>0.125</BQ></EP>\r\n" * 300 + b"</Energy>"
    sha256 = filestore.store(message)
    assert sha256 == hashlib.sha256(message).hexdigest()
    assert filestore.path_of(sha256).stat().st_size < len(message) / 10
    assert filestore.read(sha256) == message


def test_a_file_that_came_gzipped_stays_so():
    packed = gzip.compress(b"<Energy/>")
    assert filestore.read(filestore.store(packed)) == packed


@pytest.mark.parametrize(
    "damage",
    [lambda kept: kept[:-9], lambda kept: kept[:12] + b"\xff" + kept[13:], lambda _: gzip.compress(b"<b/>")],
)
def test_damage_to_packed_xml_is_noticed(english, damage):
    sha256 = filestore.store(b"<a>" + bytes(range(48, 60)) * 9 + b"</a>")
    filestore.path_of(sha256).write_bytes(damage(filestore.path_of(sha256).read_bytes()))
    with pytest.raises(filestore.DamagedFile, match="has been altered"):
        filestore.read(sha256)
