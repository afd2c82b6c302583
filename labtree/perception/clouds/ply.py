"""Reads the vertices of a PLY file: ascii, or binary in either byte order."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from labtree.perception.clouds.cloud import BadCloud, Cloud
from labtree.perception.clouds.records import Field, Header, from_binary, from_text, numbered_lines, whole

_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
    "double": "f8",
    "float32": "f4",
    "float64": "f8",
    **{f"{name}{8 * size}": f"{name[0]}{size}" for name in ("int", "uint") for size in (1, 2, 4, 8)},
}


@dataclass
class _Element:
    name: str
    count: int
    fields: list[Field] = field(default_factory=list)
    lengths: dict[int, str] = field(default_factory=dict)
    """For each field that is a list, the type of its length."""


def read_ply(data: bytes) -> Cloud:
    header = Header(data)
    encoding, elements = _read_header(header)
    names = [element.name for element in elements]
    if "vertex" not in names:
        raise BadCloud("it has no element `vertex`")
    *earlier, vertices = elements[: names.index("vertex") + 1]
    if vertices.lengths:
        raise BadCloud("its vertices have a list among their properties. Save it with plain ones only")
    if encoding == "ascii":
        lines = numbered_lines(header)
        start = sum(element.count for element in earlier)
        expected = sum(element.count for element in elements)
        if len(lines) < start + vertices.count or len(lines) > expected:
            raise BadCloud(f"its header promises {expected} lines of data, but it has {len(lines)}")
        return from_text(lines[start : start + vertices.count], vertices.fields)
    body, start = header.rest(), 0
    for element in earlier:
        start = _end_of(element, body, start)
    return from_binary(body[start:], vertices.fields, vertices.count)


def _read_header(header: Header) -> tuple[str, list[_Element]]:
    encoding = ""
    elements: list[_Element] = []

    def typed(name: str) -> str:
        if name not in _TYPES:
            raise BadCloud(f"{name!r:.30} is not one of PLY's types", header.line)
        return _ORDERS[encoding] + _TYPES[name]

    for words in header:
        match words:
            case ["ply" | "comment" | "obj_info", *_]:
                pass
            case ["format", name, _] if name in _ORDERS:
                encoding = name
            case ["element", name, count] if encoding:
                elements.append(_Element(name, whole(count, "the number of elements", header.line)))
            case ["property", "list", length, kind, name] if elements:
                elements[-1].lengths[len(elements[-1].fields)] = typed(length)
                elements[-1].fields.append(Field(name, typed(kind)))
            case ["property", kind, name] if elements:
                elements[-1].fields.append(Field(name, typed(kind)))
            case ["end_header"]:
                break
            case _:
                raise BadCloud(f"{' '.join(words)!r:.60} does not belong here in a PLY header", header.line)
    return encoding, elements


def _end_of(element: _Element, body: bytes, position: int) -> int:
    if not element.lengths:
        return position + element.count * sum(each.size for each in element.fields)
    for _ in range(element.count):
        for index, each in enumerate(element.fields):
            repeats = 1
            if length := element.lengths.get(index):
                start, position = position, position + np.dtype(length).itemsize
                repeats = int.from_bytes(body[start:position], "big" if length[0] == ">" else "little")
            position += repeats * each.size
        if position > len(body):
            raise BadCloud(f"it is cut short within the element {element.name!r:.30}")
    return position
