"""A task's output on disk: a header of 64 bytes, the payload, then the summary as JSON.

Workers import this at start-up, so it keeps to a few built-in modules.
"""

import mmap
import os
import struct
import zlib

from sirena.files import replacing

VERSION = 1

_MAGIC = b"SIRENACP"
# Magic, this layout's version, the core's format, payload and summary bytes, CRC-32 of both.
_HEADER = struct.Struct("<8sIIQQI28x")
_MAP_FROM = 1 << 16  # Below this a copy is cheaper than a mapping, and holds no descriptor.
_BLOCK = 1 << 20


class UnusableError(Exception):
    """The file is missing, torn, or from another version. Its task must be done again."""


def write(path: str, core_format: int, summary: bytes, parts: list[memoryview]) -> None:
    """Appears whole or not at all. There is no fsync: after a power cut the checksum decides.

    It empties the list of the payload's parts, so that each is freed once it is written.
    """
    checksum = 0
    for part in (*parts, memoryview(summary)):
        checksum = zlib.crc32(part, checksum)
    size = sum(part.nbytes for part in parts)
    with replacing(path) as file:
        file.write(_HEADER.pack(_MAGIC, VERSION, core_format, size, len(summary), checksum))
        while parts:
            file.write(parts.pop(0))
        file.write(summary)


def _read_header(descriptor: int, core_format: int) -> tuple[int, int, int]:
    header = os.pread(descriptor, _HEADER.size, 0)
    if len(header) < _HEADER.size:
        raise ValueError("no header")
    magic, version, found_format, payload_size, summary_size, checksum = _HEADER.unpack(header)
    if (magic, version, found_format) != (_MAGIC, VERSION, core_format):
        raise ValueError("another format")
    if os.fstat(descriptor).st_size != _HEADER.size + payload_size + summary_size:
        raise ValueError("wrong length")
    return payload_size, summary_size, checksum


def verified_summary(path: str, core_format: int) -> bytes:
    """Reads the whole file once, in blocks, so that checking it takes no memory."""
    try:
        with open(path, "rb", buffering=0) as file:
            payload_size, _, expected = _read_header(file.fileno(), core_format)
            file.seek(_HEADER.size)
            checksum = 0
            while block := file.read(_BLOCK):
                checksum = zlib.crc32(block, checksum)
            file.seek(_HEADER.size + payload_size)
            summary = file.readall()
    except (OSError, ValueError) as error:
        raise UnusableError(path) from error
    if checksum != expected:
        raise UnusableError(path)
    return summary


def payload(path: str, core_format: int) -> memoryview:
    """Read-only and aligned. A mapping ends with the last reference to the view."""
    try:
        with open(path, "rb", buffering=0) as file:
            size = _read_header(file.fileno(), core_format)[0]
            if size < _MAP_FROM:
                return memoryview(os.pread(file.fileno(), size, _HEADER.size))
            mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (FileNotFoundError, NotADirectoryError, ValueError) as error:
        raise UnusableError(path) from error
    return memoryview(mapping)[_HEADER.size : _HEADER.size + size]
