"""Names of topics, services, actions and nodes."""

from __future__ import annotations

import re

_NAMES = {
    1: re.compile(r"(~/?|/)?[A-Za-z_]\w*(/\w+)*", re.ASCII),
    2: re.compile(r"(~/|/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII),
}


def check_name(name: str, version: int = 1) -> str:
    """ROS 1 allows more than ROS 2, so its rule serves where the version is not known."""
    if not _NAMES[version].fullmatch(name):
        raise ValueError(
            f"{name!r} is no ROS name: write words of letters, digits and _ that start with a letter, "
            "with / between them."
        )
    return name


def name_from(text: str) -> str:
    """A tree's name as one word of a ROS name."""
    word = "_".join(re.findall(r"[A-Za-z0-9]+", text))[:100]
    return word if word[:1].isalpha() else f"tree_{word}".rstrip("_")
