import gzip
import json
import os
import tarfile
from datetime import UTC, datetime

import pytest

from core import appendonly
from members.models import Member, User
from operations.backups import archive
from tests import process
from tests.operations import books

NOW = datetime(2026, 1, 1, tzinfo=UTC)


def assert_untouched(home):
    assert (Member.objects.count(), User.objects.count(), appendonly.unprotected_tables()) == (0, 0, [])
    assert {path.name: path.read_text() for path in home.rglob("*") if path.is_file()} == {
        "secret-key": "new"
    }


def rewrite(backup, change):
    """With a checksum that fits."""
    members = books.members_of(backup)
    del members[archive.HEADER], members[archive.CHECKSUM]
    manifest = json.loads(members["manifest.json"])
    change(members, manifest)
    members["manifest.json"] = json.dumps(manifest).encode()
    with backup.open("wb") as file, archive.writing(file, "0", NOW) as writer:
        for name, content in members.items():
            writer.add(name, content)


class TestRefusals:
    def test_an_installation_with_data(self, backup, teilstrom):
        before = books.facts()
        done = teilstrom("restore", backup)
        assert (done.status, "holds data" in done.err, books.facts()) == (1, True, before)

    def test_a_backup_that_is_cut_off_or_altered_anywhere(self, backup, start_anew, teilstrom):
        home, whole = start_anew(), backup.read_bytes()
        plain = gzip.decompress(whole)
        with tarfile.open(backup) as tar:
            starts = [info.offset for info in tar]
        places = [*range(20, len(whole), len(whole) // 12), len(whole) - 5, len(whole) - 1]
        damaged = [whole[:place] for place in places]
        damaged += [whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :] for at in places]
        # Unpacked, changed and packed again, so that gzip's own checksum fits.
        damaged += map(
            gzip.compress,
            [
                plain.replace(b"waiting", b"Waiting"),
                plain[: starts[-1]],
                plain[: starts[2]] + plain[starts[3] :],
            ],
        )
        for content in damaged:
            backup.write_bytes(content)
            done = teilstrom("restore", "--check", backup)
            assert done.status == 1
            assert "damaged or cut off" in done.err or "not a backup" in done.err
        for content in (whole[:-1], damaged[-1]):
            backup.write_bytes(content)
            assert "damaged or cut off" in teilstrom("restore", backup).err
        assert_untouched(home)

    @pytest.mark.parametrize("content", [b"", b"SQLite format 3", gzip.compress(bytes(1024))], ids=range(3))
    def test_another_file(self, teilstrom, tmp_path, content):
        (tmp_path / "other").write_bytes(content)
        done = teilstrom("restore", "--check", tmp_path / "other")
        assert (done.status, done.err.startswith(f"{tmp_path / 'other'}: ")) == (1, True)

    def test_a_later_format(self, teilstrom, tmp_path, monkeypatch):
        with monkeypatch.context() as later, (tmp_path / "later").open("wb") as file:
            later.setattr(archive, "FORMAT", archive.FORMAT + 1)
            with archive.writing(file, "9.0", NOW):
                pass
        assert "A later release" in teilstrom("restore", tmp_path / "later").err

    def test_contents_that_do_not_fit(self, backup, start_anew, teilstrom, tmp_path):
        home, whole = start_anew(), backup.read_bytes()
        changes = [
            ("A later release", lambda members, manifest: manifest["migrations"].append(["eda", "9999_new"])),
            ("damaged", lambda members, manifest: members.update({"home/files/../../../outside": b""})),
            ("damaged", lambda members, manifest: members.update({"home/teilstrom.sqlite3": b""})),
            ("damaged", lambda members, manifest: members.pop("tables/accounts_posting/000001.jsonl")),
            ("refuses a row", lambda members, manifest: members.pop("tables/accounts_entry/000001.jsonl")),
            ("not those", lambda members, manifest: manifest["tables"]["members_member"]["columns"].pop()),
            # The tables are built anew for this one, and that is undone too.
            (
                "not those",
                lambda members, manifest: manifest.update(migrations=[["sessions", "0001_initial"]]),
            ),
        ]
        for cause, change in changes:
            backup.write_bytes(whole)
            rewrite(backup, change)
            done = teilstrom("restore", backup)
            assert (done.status, cause in done.err) == (1, True), done.err
            assert_untouched(home)
        assert not list(tmp_path.rglob("outside"))

    def test_a_disk_that_fails_at_the_last_moment(self, backup, start_anew, teilstrom, monkeypatch):
        def fail():
            raise OSError("No space left on device")

        home = start_anew()
        monkeypatch.setattr(os, "sync", fail)
        assert "No space left" in teilstrom("restore", backup).err
        assert_untouched(home)

    def test_a_target_that_exists_has_no_folder_or_would_be_backed_up(self, backup, filled, teilstrom):
        whole = backup.read_bytes()
        targets = {backup: "exists already", filled / "no/b": "no folder", filled / "files": "its own backup"}
        for target, cause in targets.items():
            done = teilstrom("backup", target)
            assert (done.status, cause in done.err) == (1, True)
        assert backup.read_bytes() == whole

    def test_a_folder_without_an_installation(self, tmp_path):
        done = process.run(tmp_path / "mistyped", "backup", tmp_path)
        assert (done.returncode, "nothing to back up" in done.stderr) == (1, True)
        assert not list(tmp_path.glob("*teilstrom-*"))
