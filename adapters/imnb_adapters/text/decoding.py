"""Any text file as blocks of whole lines, in UTF-8, each line ending in a bare line feed."""

import codecs
import itertools
import re
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from imnb_adapters.errors import BrokenFile, shown
from imnb_adapters.limits import MAX_LINE_BYTES
from imnb_adapters.streams import Stream

_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Block(NamedTuple):
    first_line: int
    text: bytes

    def line_at(self, offset: int) -> int:
        return self.first_line + self.text.count(b"\n", 0, offset)

    def from_line(self, line: int) -> "Block":
        return Block(line, b"".join(self.text.split(b"\n", line - self.first_line)[line - self.first_line :]))


def count_lines(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS.items():
        if head.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){4}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){4}", head) else None


def opening_text(stream: Stream) -> str:
    """Roughly how the file begins, to tell its format by."""
    text = stream.head.decode(_wide_encoding(stream.head) or "utf-8-sig", "replace")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def whole_text(stream: Stream) -> bytes:
    return b"".join(block.text for block in text_blocks(stream, long_lines=True))


def text_blocks(stream: Stream, long_lines: bool = False) -> Generator[Block, None, None]:
    recoder = _Recoder(stream)
    line = 1
    rest = b""
    for chunk, following in itertools.pairwise(itertools.chain(_narrow_chunks(stream), [None])):
        text = rest + (chunk or b"")
        if following is None and not text.endswith(b"\n"):
            text = text.rstrip(b"\x1a") + b"\n"  # DOS ends a file with Ctrl-Z
        if (place := text.find(b"\0")) >= 0:
            raise BrokenFile(
                f"{stream.name}, line {Block(line, text).line_at(place):,}: a NUL byte, so this is binary "
                "or damaged, not text. Export the edges again, as CSV."
            )
        held = b"\r" if text.endswith(b"\r") else b""  # perhaps half of a CRLF
        if b"\r" in text:
            text = text.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = text.rfind(b"\n") + 1
        if not long_lines and (text.find(b"\n") if end else len(text)) > MAX_LINE_BYTES:
            raise ValueError(
                f"{stream.name}, line {line:,} is longer than the limit of {MAX_LINE_BYTES:,} bytes. "
                "An edge list has one edge a line."
            )
        rest = text[end:] + held
        if end:
            yield recoder.recoded(Block(line, text[:end]))
            line += count_lines(text)


def _narrow_chunks(stream: Stream) -> Iterator[bytes]:
    if (encoding := _wide_encoding(stream.head)) is None:
        yield from stream.chunks()
        return
    try:
        yield from (text.encode() for text in codecs.iterdecode(stream.chunks(), encoding))
    except UnicodeError as error:
        raise BrokenFile(f"{stream.name} is cut off or damaged as {encoding.upper()}: {error}.") from None


class _Recoder:
    """Reads UTF-8 or Windows-1252, but not a mixture, in which one name could be two vertices."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._has_utf8 = False
        self._first_legacy: str | None = None

    def recoded(self, block: Block) -> Block:
        if block.text.isascii():
            return block
        self._has_utf8 |= not block.text.decode("utf-8", "ignore").isascii()
        try:
            text = block.text.decode()
        except UnicodeDecodeError as error:
            text = self._legacy_text(block, error.start)
        if self._has_utf8 and self._first_legacy:
            raise ValueError(
                f"{self._stream.name}, {self._first_legacy} is not UTF-8, though other text in the file is. "
                "Save the file as UTF-8. In Python, you can pass open(path, encoding=...)."
            )
        # Files that were joined have a byte-order mark in the middle too.
        return Block(block.first_line, text.replace("\ufeff", "").encode())

    def _legacy_text(self, block: Block, offset: int) -> str:
        if self._first_legacy is None:
            line = block.line_at(offset)
            example = block.from_line(line).text.partition(b"\n")[0].decode("cp1252", "replace")
            self._first_legacy = f"line {line:,} ({shown(example)})"
            self._stream.notes.append(
                f"The text is not UTF-8, and was read as Windows-1252. If {self._first_legacy} looks wrong, "
                "save the file as UTF-8. In Python, you can pass open(path, encoding=...)."
            )
        try:
            return block.text.decode("cp1252")
        except UnicodeDecodeError as error:
            raise ValueError(
                f"{self._stream.name}, line {block.line_at(error.start):,} is neither UTF-8 nor "
                "Windows-1252. Save the file as UTF-8. In Python, you can pass open(path, encoding=...)."
            ) from None
