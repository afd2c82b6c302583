"""What the writer and the reader agree on. docs/journal.md describes it."""

from __future__ import annotations

import struct

FORMAT = 1

MAGIC = b"\x89MCAP0\r\n"
OPENING = "labtree"
"""The metadata record that follows the header."""
ENDING = "labtree.end"

RECORD_HEAD = struct.Struct("<BQ")
"""Opcode and length."""
MESSAGE_HEAD = struct.Struct("<BQHIQQ")
"""A record's head, then channel, sequence, log time and publish time."""
CHUNK_HEAD = struct.Struct("<BQQQQII4sQ")
"""A record's head, then first and last time, unpacked size, CRC, the compression's name and packed size."""
COMPRESSION = b"zstd"
STILL_OPEN = 2**64 - 1
"""The length of the chunk that is being written."""
