"""The bytes of a file, which can be read more than once, with its compression and archive taken off."""

import bz2
import contextlib
import functools
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from imnb_adapters.errors import BrokenFile, listed
from imnb_adapters.limits import check_bytes

BLOCK_BYTES = 1 << 20
_HEAD_BYTES = 1 << 16
_MOST_LAYERS = 4
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_PAPERWORK = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|readme|licen[cs]e|citation|meta\.|ent\.)|\.(html?|md|pdf)$", re.I
)
_EDGES = re.compile(r"(^|/)out\.[^/]*$|edge[^/]*$|\.mtx$", re.I)


@dataclass
class Stream:
    name: str  # for messages
    file_name: str  # of the innermost file, whose ending may tell its format
    opener: Callable[[], contextlib.AbstractContextManager[Any]]
    path: Path | None = None  # set if these very bytes are on disk
    notes: list[str] = field(default_factory=list)
    separator: str | None = None  # between its cells, where that is known
    unit: str = "line"  # what messages call its lines

    @classmethod
    def of_bytes(cls, name: str, content: bytes) -> "Stream":
        return cls(name, name, lambda: io.BytesIO(content))

    @contextlib.contextmanager
    def open(self) -> Iterator[Any]:
        try:
            with self.opener() as file:
                yield file
        except PermissionError:
            raise ValueError(f"Cannot read {self.name}: permission denied.") from None
        except _DAMAGE as error:
            raise BrokenFile(
                f"{self.name} is cut off or damaged ({error}). Download or copy it again."
            ) from None

    @functools.cached_property
    def head(self) -> bytes:
        with self.open() as file:
            return file.read(_HEAD_BYTES)

    def chunks(self) -> Iterator[bytes]:
        total = 0
        with self.open() as file:
            while chunk := file.read(BLOCK_BYTES):
                total += len(chunk)
                check_bytes(total, f"{self.name} unpacks to at least {total:,} bytes")
                yield chunk

    def content(self) -> bytes:
        return b"".join(self.chunks())

    def inner(self, file_name: str, open_within: Callable[[Any], Any]) -> "Stream":
        @contextlib.contextmanager
        def opener() -> Iterator[Any]:
            with self.opener() as outer, open_within(outer) as file:
                yield file

        return Stream(self.name, file_name, opener, notes=self.notes)


def unpacked(stream: Stream) -> Stream:
    """Go by the first bytes, since browsers unpack a download and leave its name as it was."""
    for _ in range(_MOST_LAYERS):
        if (inner := _unpack_once(stream)) is None:
            return stream
        stream = inner
    raise BrokenFile(f"{stream.name} is packed {_MOST_LAYERS} or more times over. Unpack it first.")


def _unpack_once(stream: Stream) -> Stream | None:
    for magic, decompress in _COMPRESSIONS.items():
        if re.match(magic, stream.head):
            return stream.inner(re.sub(r"(?i)\.(gz|bz2|xz)$", "", stream.file_name), decompress)
    if stream.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _from_zip(stream)
    if stream.head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in stream.head[:257]:
        return _from_tar(stream)
    return None


def _from_zip(stream: Stream) -> Stream | None:
    with stream.open() as file, zipfile.ZipFile(file) as archive:
        members = {member.filename: member for member in archive.infolist() if not member.is_dir()}
    sizes = {name: member.file_size for name, member in members.items()}
    if "xl/workbook.xml" in members:
        _check_unpacked(stream, sum(sizes.values()))
        return None
    if "mimetype" in members or "[Content_Types].xml" in members:
        raise ValueError(f"{stream.name} is an office document. Save the edges as CSV or xlsx.")
    name = _choose_member(stream, sizes)

    def open_member(file: Any) -> Any:
        try:
            return zipfile.ZipFile(file).open(name)
        except RuntimeError as error:  # a password, or a method that zipfile lacks
            raise ValueError(f"Cannot unpack {stream.name}: {error}. Unpack it first.") from None

    return stream.inner(name, open_member)


def _from_tar(stream: Stream) -> Stream:
    members = {}
    with stream.open() as file, tarfile.open(fileobj=file, mode="r:") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            _check_unpacked(stream, member.offset + member.size)  # before seeking past it
            members[member.name] = member
    name = _choose_member(stream, {name: member.size for name, member in members.items()})
    return stream.inner(name, lambda file: tarfile.TarFile(fileobj=file).extractfile(members[name]))


def _choose_member(stream: Stream, sizes: dict[str, int]) -> str:
    names = [name for name in sizes if not _PAPERWORK.search(name)]
    likely = names if len(names) == 1 else list(filter(_EDGES.search, names))
    if len(likely) != 1:
        held = f"several files: {listed(names)}. Unpack it and load one" if names else "no data file"
        raise ValueError(f"{stream.name} holds {held}.")
    if len(names) > 1:
        stream.notes.append(f"Read {PurePosixPath(likely[0]).name}, of {len(names)} files in the archive.")
    _check_unpacked(stream, sizes[likely[0]])
    return likely[0]


def _check_unpacked(stream: Stream, size: int) -> None:
    check_bytes(size, f"{stream.name} unpacks to {size:,} bytes")
