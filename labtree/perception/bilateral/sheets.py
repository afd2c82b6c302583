"""The board and the checkerboard as a PDF, which unlike an image says how large it is to be printed."""

from __future__ import annotations

import math
from collections.abc import Iterable
from pathlib import Path

from labtree.files import BadFile, save
from labtree.perception.bilateral import board

PAGE = 0.210, 0.279
"""As wide as A4 and as high as US Letter, so that it fits both."""

_START = b"%PDF-1.4\n%labtree calibration sheets\n"
_POINTS = 72 / 0.0254
_HANDLE = 4 / 3 * math.tan(math.pi / 8)  # of the Bézier curve that is closest to a quarter circle
_LABEL_RADIUS = 0.082


def write_sheets(file: Path) -> None:
    """Replaces only an earlier copy. Raises `BadFile`."""
    try:
        if file.is_file():
            with file.open("rb") as old:
                if old.read(len(_START)) not in (b"", _START):
                    raise BadFile(file, "this is another file, which would be lost. Name a new one.")
    except OSError as error:
        raise BadFile(file, f"cannot be read: {error.strerror}.") from None
    save(file, _document([_board_page(), _checker_page()]))


def _board_page() -> list[str]:
    marks = [f"{_circle(0, 0, board.OUTER_RADIUS)} S", _squares(board.marker_patches())]
    for number, ((x, y, _), angle) in enumerate(zip(board.DOTS, board.DOT_ANGLES, strict=True), 1):
        marks.append(f"{_circle(x, y, board.DOT_DIAMETER / 2)} f")
        x, y = _LABEL_RADIUS * math.cos(angle), _LABEL_RADIUS * math.sin(angle)
        marks.append(_text(x - 0.001 * len(str(number)), y - 0.0012, str(number)))
    return [
        *marks,
        *_footer("The board. Its centre is the origin; x points to dot 1, and z up out of the page."),
    ]


def _checker_page() -> list[str]:
    return [_squares(board.checker_patches()), *_footer("The checkerboard. Leave a white margin around it.")]


def _footer(title: str) -> list[str]:
    advice = "Print at 100%, so that this line is 100 mm long, and glue the page to a flat plate."
    line = f"{_at(-0.09, -0.125)} m {_at(0.01, -0.125)} l S"
    return [_text(-0.09, -0.113, title), _text(-0.09, -0.120, advice), line]


def _at(*metres: float) -> str:
    return " ".join(f"{each * _POINTS:.3f}" for each in metres)


def _squares(patches: Iterable[board.Patch]) -> str:
    """As one shape, so that no seam shows between neighbours."""
    return "\n".join([*(f"{_at(x, y, side, side)} re" for x, y, side in patches), "f"])


def _circle(x: float, y: float, radius: float) -> str:
    centre, path = complex(x, y), [f"{_at(x + radius, y)} m"]
    for quarter in range(4):
        points = (centre + radius * 1j**quarter * each for each in (1 + _HANDLE * 1j, _HANDLE + 1j, 1j))
        path.append(" ".join([*(_at(point.real, point.imag) for point in points), "c"]))
    return " ".join(path)


def _text(x: float, y: float, words: str) -> str:
    return f"BT /F 10 Tf {_at(x, y)} Td ({words}) Tj ET"


def _document(pages: list[list[str]]) -> bytes:
    kids = " ".join(f"{4 + 2 * index} 0 R" for index in range(len(pages)))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R /ViewerPreferences << /PrintScaling /None >> >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} /MediaBox [0 0 {_at(*PAGE)}] >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ]
    for marks in pages:
        drawing = "\n".join([f"1 0 0 1 {_at(PAGE[0] / 2, PAGE[1] / 2)} cm 0.5 w", *marks])
        contents = f"/Contents {len(objects) + 2} 0 R"
        objects.append(f"<< /Type /Page /Parent 2 0 R /Resources << /Font << /F 3 0 R >> >> {contents} >>")
        objects.append(f"<< /Length {len(drawing)} >>\nstream\n{drawing}\nendstream")
    data, index = _START, f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        index += f"{len(data):010} 00000 n \n"
        data += f"{number} 0 obj\n{body}\nendobj\n".encode()
    trailer = f"trailer\n<< /Size {len(objects) + 1} /Root 1 0 R >>\nstartxref\n{len(data)}\n%%EOF\n"
    return data + (index + trailer).encode()
