"""Text in any encoding and with any line end, as blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterator

import numpy as np

from harembed.errors import InputError
from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.limits import MAX_LINE_BYTES
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.code_pages import guess_code_page

# Units and clocks are judged a block at a time. So a block is so many lines, and holds the same
# samples whatever other columns there are. Only very long lines reach the limit on its bytes.
BLOCK_LINES = 2**16
BLOCK_BYTES = 2**24
_CHUNK_BYTES = 2**22

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = re.compile(rb"(?s)(?:[\x01-\x08\x0e-\x19].*?){4}")


def read_text(file: SourceFile, encoding: str | None = None) -> str:
    """The file's text, with line feeds as its line ends."""
    whole = SourceFile.holding(file.name, file.location, file.read())
    text = b"".join(block for _, block in text_blocks(whole, encoding, Findings())).decode()
    if not text.strip():
        raise InputError(f"{file.name} is empty. Give a file with samples in it.")
    return text


def text_blocks(
    file: SourceFile, encoding: str | None, findings: Findings, size: int | None = None
) -> Iterator[tuple[int, bytes]]:
    """Each block with the number of its first line. Only the last may lack its line feed."""
    line, settled = 1, False
    code_page = None
    most_bytes = size or BLOCK_BYTES
    chunks = _with_line_feeds(_transcoded(file, encoding, min(most_bytes, _CHUNK_BYTES)))
    for block, lines in _whole_lines(chunks, most_bytes):
        if line == 1:
            block = block.removeprefix(codecs.BOM_UTF8)
        if b"\0" in block:
            block = _without_zero_bytes(file, block, line)
        _check_line_lengths(file, block, line)
        if not block.isascii():
            try:
                # Not final: a cut-off last line may end inside a character.
                text = _decoder(code_page or "utf-8").decode(block)
            except UnicodeDecodeError as failure:
                if code_page is None and (mended := _without_noise(block, settled)) != block:
                    text = mended.decode(errors="ignore")
                elif settled or _is_mostly_utf8(block):
                    raise _not_text(file, line + block.count(b"\n", 0, failure.start)) from failure
                else:
                    code_page = guess_code_page(block)
                    text = block.decode(code_page, errors="replace")
                    remedy = "if a label looks wrong, give --encoding"
                    finding = f"Files that are not UTF-8, read as {code_page} ({remedy})"
                    word = max(
                        re.findall(r"[^\x00-\x7f]{1,12}", text[: 2**18]), key=len, default=""
                    )
                    findings.count(finding, 1, f"{file.name}, with {word!r}")
            block, settled = text.encode(), True
        yield line, block
        line += lines


def count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def line_too_long(file: SourceFile, line: int) -> InputError:
    return Damaged(
        f"{file.name}, line {line}, is longer than the limit of {MAX_LINE_BYTES:,} bytes. "
        "Give one sample a line, and close every quote."
    )


def _transcoded(file: SourceFile, encoding: str | None, size: int) -> Iterator[bytes]:
    """UTF-8 where the encoding is given or marked; otherwise the bytes as they are."""
    head = file.head()
    encoding = wide_encoding(head) or (None if head.startswith(codecs.BOM_UTF8) else encoding)
    if encoding is None:
        yield from file.chunks(size)
        return
    try:
        yield from map(str.encode, map(_decoder(encoding).decode, file.chunks(size)))
    except UnicodeError as failure:
        raise InputError(
            f"{file.name} is not {encoding} text. Save it as CSV in UTF-8, or correct --encoding."
        ) from failure


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    return codecs.getincrementaldecoder(encoding)()


def wide_encoding(head: bytes) -> str | None:
    for mark, name in _WIDE_MARKS:
        if head.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero byte that goes with each digit.
    even, odd = (head[start::2].count(0) / max(len(head) / 2, 1) for start in (0, 1))
    if max(even, odd) > 0.7 and min(even, odd) < 0.1:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _with_line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in filter(None, chunks):
        split_pair, after_return = after_return and chunk.startswith(b"\n"), chunk.endswith(b"\r")
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield chunk[1:] if split_pair else chunk


def _whole_lines(chunks: Iterator[bytes], most_bytes: int) -> Iterator[tuple[bytes, int]]:
    """Blocks, each with the count of its line feeds."""
    held: list[memoryview] = []
    held_lines, unended = 0, b""
    for chunk in chunks:
        ends = np.flatnonzero(np.frombuffer(chunk, np.uint8) == ord("\n")) + 1
        if ends.size:
            held.append(memoryview(unended))
            start = 0
            for end in ends[BLOCK_LINES - held_lines - 1 :: BLOCK_LINES]:
                yield b"".join([*held, memoryview(chunk)[start:end]]), BLOCK_LINES
                held, start = [], end
            held.append(memoryview(chunk)[start : ends[-1]])
            held_lines = (held_lines + len(ends)) % BLOCK_LINES
            unended = chunk[ends[-1] :]
        else:
            unended += chunk
        if len(unended.rstrip(b"\0")) > MAX_LINE_BYTES or len(unended) > BLOCK_BYTES:
            break  # To be refused, with its line number.
        if held_lines and sum(map(len, held)) + len(unended) >= most_bytes:
            yield b"".join(held), held_lines
            held, held_lines = [], 0
    else:
        # A logger that loses power leaves its last sector filled with zeros; DOS ends with Ctrl-Z.
        unended = unended.rstrip(b"\0\x1a")
    if held_lines:
        yield b"".join(held), held_lines
    if unended:
        yield unended, 0


def _check_line_lengths(file: SourceFile, block: bytes, line: int) -> None:
    start = 0
    while len(block) - start > MAX_LINE_BYTES:
        end = block.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            raise line_too_long(file, line + block.count(b"\n", 0, start))
        start = end + 1


def _is_mostly_utf8(block: bytes) -> bool:
    """Then a byte that does not fit is damage, and no sign of a code page."""
    text = block.decode(errors="replace")
    unfit = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - unfit > 4 * unfit


def _without_zero_bytes(file: SourceFile, block: bytes, line: int) -> bytes:
    """Some titles are padded with them. In a row of numbers they are damage."""
    lines = block.split(b"\n")
    damaged = [at for at, text in enumerate(lines) if b"\0" in text]
    if 4 * len(damaged) > len(lines) or _CONTROLS.search(block[:64]):
        raise Damaged(
            f"{file.name}, line {line + damaged[0]}, holds a zero byte, so it is not a text file, "
            "or is damaged. Save the recording as CSV, or remove that line."
        )
    for at in damaged:
        numbers = re.findall(rb"(?<![^,;\t| ])[-+]?[\d.]+(?![^,;\t| \0])", lines[at])
        lines[at] = b"(zero bytes)" if len(numbers) > 1 else lines[at].replace(b"\0", b"")
    return b"\n".join(lines)


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True


def _without_noise(block: bytes, is_utf8: bool) -> bytes:
    """In UTF-8 text, a few lines that are not were garbled, and no sign of a code page."""
    lines = block.split(b"\n")
    foreign = {at: _is_utf8(text) for at, text in enumerate(lines) if not text.isascii()}
    # The last line may be cut off inside a character.
    garbled = [at for at, fits in foreign.items() if not fits and at < len(lines) - 1]
    if (is_utf8 or any(foreign.values())) and 20 * len(garbled) < len(lines):
        for at in garbled:
            lines[at] = b"(not UTF-8)"
    return b"\n".join(lines)


def _not_text(file: SourceFile, line: int) -> InputError:
    return Damaged(
        f"{file.name}, line {line}, is not UTF-8 text. Save the file as CSV in UTF-8, or name "
        "its encoding with --encoding."
    )
