"""Finds the messages and metadata in a journal's bytes, which may be cut off, damaged or still growing."""

from __future__ import annotations

import io
import os
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import zstandard
from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode

from labtree.views.journal.format import (
    CHUNK_HEAD,
    COMPRESSION,
    ENDING,
    MAGIC,
    MESSAGE_HEAD,
    OPENING,
    RECORD_HEAD,
    STILL_OPEN,
)

_LARGEST_CHUNK = 256 * 1024 * 1024
_LARGEST_SMALL_RECORD = 1024 * 1024
_PIECE = 1024  # small, since zstd can grow 40,000-fold and an error loses the whole piece
_SEARCHED_AT_ONCE = 1024 * 1024
_FOOTER = struct.Struct("<BQQQI8s")
# What the head of every chunk holds, and where.
_CHUNK_MARK = struct.pack("<I", len(COMPRESSION)) + COMPRESSION
_MARK_OFFSET = CHUNK_HEAD.size - 8 - len(_CHUNK_MARK)
_UNREADABLE = (McapError, ValueError, struct.error, OverflowError)


class Damage(NamedTuple):
    offset: int


def opening_of(file: BinaryIO) -> dict[str, str] | None:
    """None if this is no journal. Otherwise the file is left at its first chunk."""
    file.seek(0)
    if file.read(len(MAGIC)) != MAGIC or _small_record(file, Opcode.HEADER) is None:
        return None
    return _metadata(file, OPENING)


def ending_of(file: BinaryIO) -> dict[str, str] | None:
    """None if the journal was not finished."""
    try:
        file.seek(max(file.seek(0, os.SEEK_END) - _FOOTER.size, 0))
        _, _, summary_start, _, _, magic = _FOOTER.unpack(file.read(_FOOTER.size))
        if magic != MAGIC:
            return None
        file.seek(summary_start)
        while (record := _small_record(file, Opcode.METADATA_INDEX)) is not None:
            index = records.MetadataIndex.read(record)
            if index.name == ENDING:
                file.seek(index.offset)
                return _metadata(file, ENDING)
    except (*_UNREADABLE, OSError):
        pass
    return None


def messages(file: BinaryIO) -> Iterator[bytes | Damage]:
    """From the present position on. After damage, it goes on with the next chunk that it can find."""
    offset: int | None = file.tell()
    while offset is not None:
        file.seek(offset)
        head = file.read(CHUNK_HEAD.size)
        if len(head) < CHUNK_HEAD.size:
            return
        opcode, length = RECORD_HEAD.unpack_from(head)
        if opcode == Opcode.DATA_END and length == 4:
            return
        if opcode in (Opcode.MESSAGE_INDEX, Opcode.METADATA) and _has_sound_length(head):
            offset += RECORD_HEAD.size + length
        elif opcode == Opcode.CHUNK and (chunk := _chunk(file, head)) is not None:
            data, offset = chunk
            yield from _messages_in(data)
        else:
            yield Damage(offset)
            offset = _next_chunk(file, offset + 1)


def _has_sound_length(head: bytes) -> bool:
    """Such records have no checksum, and a wrong length must not make the reader pass over a chunk."""
    opcode, length = RECORD_HEAD.unpack_from(head)
    if opcode == Opcode.MESSAGE_INDEX:
        return bool(length == 6 + struct.unpack_from("<I", head, RECORD_HEAD.size + 2)[0])
    return bool(length < 1024 and ENDING.encode() in head)


def _chunk(file: BinaryIO, head: bytes) -> tuple[bytearray, int | None] | None:
    """Its data and, unless the file ends in it, where it ends. None if it is damaged."""
    _, length, _, _, size, crc, _, _, packed_size = CHUNK_HEAD.unpack(head)
    start, data = file.tell(), bytearray()
    frame = zstandard.ZstdDecompressor().decompressobj()
    try:
        while not frame.eof and len(data) <= _LARGEST_CHUNK and (piece := file.read(_PIECE)):
            data += frame.decompress(piece)
    except zstandard.ZstdError:
        return (data, None) if length == STILL_OPEN else None  # a power cut may leave rubbish at the end
    if not frame.eof:
        is_cut_off = len(data) <= _LARGEST_CHUNK and start + packed_size > file.tell()
        return (data, None) if is_cut_off else None
    is_sound = length == STILL_OPEN or (len(data), zlib.crc32(data)) == (size, crc)
    return (data, file.tell() - len(frame.unused_data)) if is_sound else None


def _messages_in(data: bytearray) -> Iterator[bytes]:
    offset = 0
    while offset + RECORD_HEAD.size <= len(data):
        opcode, length = RECORD_HEAD.unpack_from(data, offset)
        end = offset + RECORD_HEAD.size + length
        if opcode == Opcode.MESSAGE and end <= len(data):
            yield bytes(data[offset + MESSAGE_HEAD.size : end])
        offset = end


def _next_chunk(file: BinaryIO, start: int) -> int | None:
    while True:
        file.seek(start)
        block = file.read(_SEARCHED_AT_ONCE + CHUNK_HEAD.size)
        found = block.find(_CHUNK_MARK, _MARK_OFFSET)
        while found >= 0 and block[found - _MARK_OFFSET] != Opcode.CHUNK:
            found = block.find(_CHUNK_MARK, found + 1)
        if found >= 0:
            return start + found - _MARK_OFFSET
        if len(block) <= _SEARCHED_AT_ONCE:
            return None
        start += _SEARCHED_AT_ONCE


def _small_record(file: BinaryIO, wanted: Opcode) -> ReadDataStream | None:
    head = file.read(RECORD_HEAD.size)
    opcode, length = RECORD_HEAD.unpack(head) if len(head) == RECORD_HEAD.size else (None, 0)
    if opcode != wanted or length > _LARGEST_SMALL_RECORD or len(body := file.read(length)) < length:
        return None
    return ReadDataStream(io.BytesIO(body))


def _metadata(file: BinaryIO, name: str) -> dict[str, str] | None:
    record = _small_record(file, Opcode.METADATA)
    try:
        metadata = record and records.Metadata.read(record)
    except _UNREADABLE:
        return None
    return dict(metadata.metadata) if metadata and metadata.name == name else None
