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
