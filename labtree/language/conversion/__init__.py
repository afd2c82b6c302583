"""Checks values against type annotations and converts them: a list to a tuple, `2s` to seconds."""

from labtree.language.conversion.containers import to_items
from labtree.language.conversion.mismatch import Converter, Mismatch
from labtree.language.conversion.scalars import to_bool, to_code, to_duration
from labtree.language.conversion.type_hints import converter, wants_text

__all__ = [
    "Converter",
    "Mismatch",
    "converter",
    "to_bool",
    "to_code",
    "to_duration",
    "to_items",
    "wants_text",
]
