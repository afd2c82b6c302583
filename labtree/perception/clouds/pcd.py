"""Reads a PCD file of the Point Cloud Library: ascii, binary or binary_compressed."""

from __future__ import annotations

import struct

from labtree.perception.clouds.cloud import BadCloud, Cloud
from labtree.perception.clouds.records import Field, Header, from_binary, from_text, numbered_lines, whole

KEYWORDS = ("VERSION", "FIELDS", "SIZE", "TYPE", "COUNT", "WIDTH", "HEIGHT", "VIEWPOINT", "POINTS", "DATA")
_TYPES = {"F4", "F8", *(f"{kind}{size}" for kind in "IU" for size in (1, 2, 4, 8))}

_Entries = dict[str, tuple[list[str], int]]
"""For each keyword, the words after it and its line."""


def read_pcd(data: bytes) -> Cloud:
    """Like the library's own reader, it does not move the points by VIEWPOINT."""
    header = Header(data)
    entries: _Entries = {}
    for keyword, *words in header:
        if keyword.upper() in KEYWORDS:
            entries[keyword.upper()] = words, header.line
        elif not keyword.startswith("#"):
            raise BadCloud(f"{keyword!r:.30} does not belong in a PCD header", header.line)
        if "DATA" in entries:
            break
    fields, points = _fields(entries), _points(entries)
    encoding = " ".join(entries["DATA"][0]).lower()
    if encoding == "ascii":
        lines = numbered_lines(header)
        if len(lines) != points:
            raise BadCloud(f"its header promises {points} points, but it has {len(lines)}")
        return from_text(lines, fields)
    if encoding == "binary":
        return from_binary(header.rest(), fields, points)
    if encoding == "binary_compressed":
        return _from_compressed(header.rest(), fields, points)
    raise BadCloud(f"DATA must be ascii, binary or binary_compressed, not {encoding!r:.30}", header.line)


def _fields(entries: _Entries) -> list[Field]:
    for keyword in ("FIELDS", "SIZE", "TYPE"):
        if keyword not in entries:
            raise BadCloud(f"its header has no {keyword}")
    names = entries["FIELDS"][0]
    entries.setdefault("COUNT", (["1"] * len(names), 0))
    for keyword in ("SIZE", "TYPE", "COUNT"):
        words, line = entries[keyword]
        if len(words) != len(names):
            raise BadCloud(f"{keyword} has {len(words)} entries for {len(names)} fields", line)
    fields = []
    for name, size, kind, count in zip(
        names, *(entries[key][0] for key in ("SIZE", "TYPE", "COUNT")), strict=True
    ):
        if kind.upper() + size not in _TYPES:
            raise BadCloud(f"PCD has no TYPE {kind!r:.20} of SIZE {size!r:.20}", entries["TYPE"][1])
        fields.append(Field(name, f"<{kind.lower()}{size}", whole(count, "COUNT", entries["COUNT"][1])))
    return fields


def _points(entries: _Entries) -> int:
    numbers = {
        keyword: whole(" ".join(words), keyword, line)
        for keyword, (words, line) in entries.items()
        if keyword in ("WIDTH", "HEIGHT", "POINTS")
    }
    if "POINTS" in numbers:
        return numbers["POINTS"]
    if "WIDTH" not in numbers:
        raise BadCloud("its header has neither POINTS nor WIDTH")
    return numbers["WIDTH"] * numbers.get("HEIGHT", 1)


def _from_compressed(body: bytes, fields: list[Field], points: int) -> Cloud:
    if not points:
        return from_binary(b"", fields, 0)
    packed, unpacked = struct.unpack("<II", body[:8].ljust(8, b"\0"))
    if len(body) < 8 + packed:
        raise BadCloud(
            f"it is cut short: its compressed data need {8 + packed} bytes, but it has {len(body)}"
        )
    # The library leaves out the padding fields when it compresses. Other writers keep them.
    for stored in (fields, [field for field in fields if field.name != "_"]):
        if unpacked == points * sum(field.size for field in stored):
            return from_binary(_expand_lzf(body[8 : 8 + packed], unpacked), stored, points, by_field=True)
    raise BadCloud(f"its compressed data hold {unpacked} bytes, which does not fit its {points} points")


def _expand_lzf(packed: bytes, size: int) -> bytes:
    """Each run starts with a byte that announces either literal bytes or a copy of earlier output."""
    damaged = BadCloud("its compressed data are damaged")
    out, position = bytearray(), 0
    try:
        while position < len(packed) and len(out) <= size:
            control = packed[position]
            if control < 32:
                out += packed[position + 1 : position + control + 2]
                position += control + 2
                continue
            length = (control >> 5) + 2
            if length == 9:
                position += 1
                length += packed[position]
            distance = ((control & 31) << 8) + packed[position + 1] + 1
            position += 2
            start = len(out) - distance
            if start < 0:
                raise damaged
            if length <= distance:
                out += out[start : start + length]
            else:  # the copy overlaps its own output, and so repeats
                out += (out[start:] * (length // distance + 1))[:length]
    except IndexError:
        raise damaged from None
    if len(out) != size:
        raise damaged
    return bytes(out)
