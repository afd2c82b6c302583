"""Clouds on disk."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from labtree.files import BadFile, read_text, save
from labtree.perception.clouds.cloud import BadCloud, Cloud, Mounting
from labtree.perception.clouds.pcd import KEYWORDS, read_pcd
from labtree.perception.clouds.ply import read_ply

SUFFIXES = (".pcd", ".ply")
_PCD_START = re.compile(rb"\s*(#|" + "|".join(KEYWORDS).encode() + rb")", re.IGNORECASE)


def read_cloud(file: str | Path, mounting: Mounting | None = None) -> Cloud:
    """The measured points of a PLY or PCD file: as stored, or in the base frame. Raises `BadFile`."""
    try:
        data = Path(file).read_bytes()
    except OSError as error:
        raise BadFile(file, f"cannot be read: {error.strerror}.") from None
    if b"\0" in data[:4]:  # UTF-16, as PowerShell writes text
        data = read_text(file, most_bytes=len(data)).encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\n" not in data[:4096]:
        data = data.replace(b"\r", b"\n")
    try:
        if data.lstrip()[:3] == b"ply":
            cloud = read_ply(data)
        elif _PCD_START.match(data):
            cloud = read_pcd(data)
        else:
            raise BadCloud("this is neither a PLY nor a PCD file" if data.strip() else "it is empty")
        return mounting.to_base(cloud) if mounting else cloud
    except BadCloud as error:
        raise BadFile(file, f"{error}.", error.line) from None


def save_ply(file: str | Path, cloud: Cloud) -> None:
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(cloud)}\n{properties}end_header\n"
    save(Path(file), header.encode() + cloud.astype("<f4").tobytes())


def cloud_files(folder: Path) -> list[Path]:
    """By name, with 2 before 10. Raises `BadFile`."""
    try:
        files = [file for file in folder.iterdir() if file.suffix.lower() in SUFFIXES and file.name[0] != "."]
    except OSError as error:
        raise BadFile(folder, f"cannot be read: {error.strerror}.") from None
    return sorted(files, key=lambda file: re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), file.name))
