"""A tar.gz that is written and read as a stream, names its format first and ends with a checksum."""

import gzip
import hashlib
import io
import os
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import IO, Any

import msgspec
from django.utils.translation import gettext as _

from core.errors import BadFile

# Raise it when the layout changes, and keep reading the earlier ones.
FORMAT = 1
HEADER, CHECKSUM = "teilstrom-backup.json", "checksum"
LARGEST_IN_MEMORY = 256 * 2**20
_BLOCK = 2**20


class Header(msgspec.Struct):
    format: int
    release: str
    made_at: datetime


class Member:
    """A file of the archive, hashed as it is read."""

    def __init__(self, name: str, size: int, stream: IO[bytes]) -> None:
        self.name, self.size, self._stream, self._hash = name, size, stream, hashlib.sha256()
        self._left = size  # A file in an inbox may grow meanwhile.

    def read(self, size: int = -1) -> bytes:
        block = self._stream.read(self._left if size < 0 else min(size, self._left))
        self._left -= len(block)
        self._hash.update(block)
        return block

    def finish(self) -> str:
        """Skip the rest, and give the SHA-256 of it all."""
        while self.read(_BLOCK):
            pass
        return self._hash.hexdigest()

    def line(self) -> bytes:
        """As `sha256sum` prints it. The archive's checksum is the SHA-256 of these lines."""
        return f"{self.finish()}  {self.name}\n".encode(errors="surrogateescape")


class Writer:
    def __init__(self, tar: tarfile.TarFile, made_at: datetime) -> None:
        self._tar, self._made_at, self.checksum = tar, made_at, hashlib.sha256()

    def add(self, name: str, content: bytes) -> None:
        self._add(Member(name, len(content), io.BytesIO(content)))

    def add_file(self, name: str, file: IO[bytes]) -> str:
        """Returns the file's SHA-256."""
        return self._add(Member(name, os.fstat(file.fileno()).st_size, file))

    def _add(self, member: Member) -> str:
        info = tarfile.TarInfo(member.name)
        info.size, info.mode, info.mtime = member.size, 0o600, int(self._made_at.timestamp())
        self._tar.addfile(info, member)
        _forget_members(self._tar)
        self.checksum.update(member.line())
        return member.finish()


@contextmanager
def writing(target: IO[bytes], release: str, made_at: datetime) -> Iterator[Writer]:
    """An error in the block leaves the archive without its checksum, so that it is never restored."""
    with (
        gzip.GzipFile("", "wb", compresslevel=3, fileobj=target) as packed,
        tarfile.open(fileobj=packed, mode="w|", encoding="utf-8") as tar,
    ):
        writer = Writer(tar, made_at)
        writer.add(HEADER, msgspec.json.encode(Header(FORMAT, release, made_at)))
        yield writer
        writer.add(CHECKSUM, writer.checksum.hexdigest().encode())


class Reader:
    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file, self.name = file, name

    def damaged(self) -> BadFile:
        return BadFile(self.name, "", _("The backup is damaged or cut off."))

    def content(self, member: Member) -> bytes:
        if member.size > LARGEST_IN_MEMORY:
            raise self.damaged()
        return member.read()

    @contextmanager
    def members(self) -> Iterator[Iterator[Member]]:
        """All between header and checksum. They can be trusted only once the last has been taken."""
        self._file.seek(0)
        if self._file.read(2) != b"\x1f\x8b":
            raise self._foreign()
        self._file.seek(0)
        try:
            with (
                gzip.GzipFile(mode="rb", fileobj=self._file) as packed,
                tarfile.open(fileobj=packed, mode="r|", encoding="utf-8") as tar,
            ):
                yield self._checked(tar)
                while packed.read(_BLOCK):  # up to gzip's own checksum
                    pass
        except (tarfile.TarError, gzip.BadGzipFile, EOFError, zlib.error, msgspec.DecodeError):
            raise self.damaged() from None

    def _checked(self, tar: tarfile.TarFile) -> Iterator[Member]:
        checksum, is_first = hashlib.sha256(), True
        while info := tar.next():
            _forget_members(tar)
            if is_first and info.name != HEADER:
                raise self._foreign()
            if not (info.isreg() and (stream := tar.extractfile(info))):
                break
            member = Member(info.name, info.size, stream)
            if is_first:
                self._read_header(self.content(member))
            elif member.name != CHECKSUM:
                yield member
            elif self.content(member) == checksum.hexdigest().encode() and not tar.next():
                return
            else:
                break
            checksum.update(member.line())
            is_first = False
        raise self.damaged()

    def _read_header(self, content: bytes) -> None:
        if msgspec.json.decode(content, type=dict[str, Any]).get("format") not in range(1, FORMAT + 1):
            raise BadFile(self.name, "", _("A later release made this backup. Upgrade Teilstrom first."))
        self.header = msgspec.json.decode(content, type=Header)

    def _foreign(self) -> BadFile:
        return BadFile(self.name, "", _("This is not a backup of Teilstrom."))


def _forget_members(tar: tarfile.TarFile) -> None:
    """tarfile keeps a list of them even when it streams."""
    tar.members.clear()  # type: ignore[attr-defined]
