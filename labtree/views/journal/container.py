"""Lays messages out as MCAP, so that a file that is cut off anywhere loses only what was not yet flushed.

The `mcap` package's writer can only flush by ending a chunk, and keeps an index entry for each: at 25 flushes
a second, that grows without bound and hardly compresses. Here a chunk stays open over many flushes, as one
zstd frame, and its head is filled in when it is full.
"""

from __future__ import annotations

import struct
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

import zstandard
from mcap import records
from mcap.data_stream import RecordBuilder
from mcap.opcode import Opcode

from labtree.version import __version__
from labtree.views.journal.format import (
    CHUNK_HEAD,
    COMPRESSION,
    MAGIC,
    MESSAGE_HEAD,
    RECORD_HEAD,
    STILL_OPEN,
)

CHUNK_BYTES = 512 * 1024

_MESSAGE = int(Opcode.MESSAGE)
_MESSAGE_FIELDS_SIZE = MESSAGE_HEAD.size - RECORD_HEAD.size


class Container:
    """`write` takes an offset in the file and the bytes that belong there."""

    def __init__(self, write: Callable[[int, bytes], None]) -> None:
        self._write = write
        self._size = 0
        self._compressor = zstandard.ZstdCompressor(level=1)
        self._schemas: dict[str, records.Schema] = {}
        self._channels: list[records.Channel] = []
        self._chunks: list[records.ChunkIndex] = []
        self._metadata: list[records.MetadataIndex] = []
        self._counts: Counter[int] = Counter()
        self._chunk = _Chunk(self._compressor)
        self._append(MAGIC + _packed([records.Header("", f"labtree {__version__}")]))

    def add_metadata(self, name: str, fields: dict[str, str]) -> None:
        self.end_chunk()
        data = _packed([records.Metadata(name, {key: _utf8(text) for key, text in fields.items()})])
        self._metadata.append(records.MetadataIndex(self._size, len(data), name))
        self._append(data)

    def add_channel(self, topic: str, schema_name: str, schema: bytes) -> int:
        if schema_name not in self._schemas:
            number = len(self._schemas) + 1
            self._schemas[schema_name] = records.Schema(number, schema, "jsonschema", schema_name)
            self._chunk.add(_packed([self._schemas[schema_name]]))
        number = len(self._channels) + 1
        self._channels.append(
            records.Channel(number, _utf8(topic), "json", {}, self._schemas[schema_name].id)
        )
        self._chunk.add(_packed(self._channels[-1:]))
        return number

    def add_message(self, channel: int, time: int, data: bytes) -> None:
        chunk = self._chunk
        chunk.index[channel] += time, chunk.size
        chunk.add(
            MESSAGE_HEAD.pack(_MESSAGE, _MESSAGE_FIELDS_SIZE + len(data), channel, 0, time, time) + data
        )
        if chunk.size >= CHUNK_BYTES:
            self.end_chunk()

    def flush(self) -> None:
        if self._chunk.pending:
            self._pack(zstandard.COMPRESSOBJ_FLUSH_BLOCK)

    def end_chunk(self) -> None:
        chunk = self._chunk
        if not chunk.index:
            return
        self._pack(zstandard.COMPRESSOBJ_FLUSH_FINISH)
        assert chunk.offset is not None
        times = [time for pairs in chunk.index.values() for time in pairs[::2]]
        first, last, length = min(times), max(times), self._size - chunk.offset
        packed_size = length - CHUNK_HEAD.size
        head = _chunk_head(length - RECORD_HEAD.size, first, last, chunk.size, chunk.crc, packed_size)
        self._write(chunk.offset, head)
        offsets, indexes = {}, b""
        for channel, pairs in chunk.index.items():
            offsets[channel] = self._size + len(indexes)
            size = 8 * len(pairs)
            indexes += struct.pack(
                f"<BQHI{len(pairs)}Q", Opcode.MESSAGE_INDEX, 6 + size, channel, size, *pairs
            )
            self._counts[channel] += len(pairs) // 2
        self._append(indexes)
        self._chunks.append(
            records.ChunkIndex(
                chunk_length=length,
                chunk_start_offset=chunk.offset,
                compression=COMPRESSION.decode(),
                compressed_size=packed_size,
                message_start_time=first,
                message_end_time=last,
                message_index_length=len(indexes),
                message_index_offsets=offsets,
                uncompressed_size=chunk.size,
            )
        )
        self._chunk = _Chunk(self._compressor)

    def finish(self) -> None:
        self.end_chunk()
        self._append(_packed([records.DataEnd(0)]))
        groups: dict[Opcode, Sequence[records.McapRecord]] = {
            Opcode.METADATA_INDEX: self._metadata,  # first, so that `labtree runs` finds the ending at once
            Opcode.SCHEMA: list(self._schemas.values()),
            Opcode.CHANNEL: self._channels,
            Opcode.STATISTICS: [self._statistics()],
            Opcode.CHUNK_INDEX: self._chunks,
        }
        summary, offsets = b"", []
        for opcode, group in groups.items():
            data = _packed(group)
            offsets.append(records.SummaryOffset(opcode, self._size + len(summary), len(data)))
            summary += data
        footer = _packed([records.Footer(self._size, self._size + len(summary), 0)])
        checked = summary + _packed(offsets) + footer[:-4]
        self._append(checked + struct.pack("<I", zlib.crc32(checked)) + MAGIC)

    def _statistics(self) -> records.Statistics:
        return records.Statistics(
            attachment_count=0,
            channel_count=len(self._channels),
            channel_message_counts=self._counts,
            chunk_count=len(self._chunks),
            message_count=self._counts.total(),
            message_start_time=min((chunk.message_start_time for chunk in self._chunks), default=0),
            message_end_time=max((chunk.message_end_time for chunk in self._chunks), default=0),
            metadata_count=len(self._metadata),
            schema_count=len(self._schemas),
        )

    def _pack(self, how: int) -> None:
        chunk, head = self._chunk, b""
        if chunk.offset is None:
            chunk.offset, head = self._size, _chunk_head(STILL_OPEN, 0, 0, 0, 0, STILL_OPEN)
        data = b"".join(chunk.pending)
        chunk.pending.clear()
        chunk.crc = zlib.crc32(data, chunk.crc)
        self._append(head + chunk.frame.compress(data) + chunk.frame.flush(how))

    def _append(self, data: bytes) -> None:
        self._write(self._size, data)
        self._size += len(data)


class _Chunk:
    def __init__(self, compressor: zstandard.ZstdCompressor) -> None:
        self.frame = compressor.compressobj()
        self.offset: int | None = None
        self.size = self.crc = 0
        self.pending: list[bytes] = []
        self.index: defaultdict[int, list[int]] = defaultdict(list)
        """For each channel: the time of a message, its offset, the time of the next, and so on."""

    def add(self, record: bytes) -> None:
        self.pending.append(record)
        self.size += len(record)


def _chunk_head(length: int, first: int, last: int, size: int, crc: int, packed_size: int) -> bytes:
    name = len(COMPRESSION), COMPRESSION
    return CHUNK_HEAD.pack(Opcode.CHUNK, length, first, last, size, crc, *name, packed_size)


def _packed(group: Sequence[records.McapRecord]) -> bytes:
    builder = RecordBuilder()
    for record in group:
        record.write(builder)
    return bytes(builder.end())  # type: ignore[no-untyped-call]


def _utf8(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
