"""Explains the usual ways to get YAML wrong."""

from __future__ import annotations

import re

import yaml

from labtree.language import limits
from labtree.language.problems import Position, refuse
from labtree.language.references import has_open_expression
from labtree.language.slips import about_false_space
from labtree.language.textfile import position_of

QUOTE_IT = (
    "YAML splits this $(...) at a comma, bracket, colon or #, or its ) is missing. "
    'Put the whole value in quotes, as in "$(max(a, b))".'
)
TOO_DEEP = f"this is nested deeper than the limit of {limits.YAML_DEPTH} levels."

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_FALSE_INDENT = re.compile("^[ -]*[\u00a0\u2000-\u200b\u3000]", re.MULTILINE)
_FALSE_SPACE = re.compile("\\w:([\u00a0\u2000-\u200b\u202f\u3000])")
_BARE_NAME = re.compile(r"[ -]*(\w+) *")
_KEY = re.compile(r" *(\w+):")
_TIGHT_COLON = re.compile(r"[ -]*\w+:(?=\S)")


def require_ordinary_characters(text: str, file: str) -> None:
    if match := _CONTROL.search(text):
        at = position_of(file, text, match.start())
        refuse(at, f"the control character U+{ord(match[0]):04X} is not allowed. Is this a text file?")
    if match := _FALSE_INDENT.search(text):
        at = position_of(file, text, match.end() - 1)
        refuse(at, f"this line is indented with U+{ord(match[0][-1]):04X}. Indent with ordinary spaces.")


def explained(error: yaml.MarkedYAMLError, text: str, file: str) -> tuple[Position, str]:
    mark, start, problem = error.problem_mark or error.context_mark, error.context_mark, str(error.problem)
    line, column = (mark.line, mark.column) if mark else (0, 0)
    lines = text.split("\n")
    source = lines[line] if line < len(lines) else ""
    at = Position(file, line + 1, column + 1)
    if "\t" in source[: len(source) - len(source.lstrip(" \t-"))]:
        return at._replace(column=source.index("\t") + 1), "YAML forbids tabs here. Indent with spaces."
    if source.startswith("```"):
        return at, "this ``` is Markdown, not YAML. Remove it and the one that closes it."
    for near in range(max(line - 2, 0), min(line + 1, len(lines))):  # YAML stumbles only on a later line
        if space := _FALSE_SPACE.search(lines[near]):
            return Position(file, near + 1, space.end()), about_false_space(space[1]).lstrip()
    if "nesting depth" in problem:
        return at, TOO_DEEP
    if "escape" in problem or "hexdecimal" in problem:
        return at, "a backslash is special in double quotes. Use single quotes."
    if has_open_expression(source[:column]):
        at = at._replace(column=source.rindex("$(", 0, column) + 1)
        if source[: at.column - 1].endswith(('"', "'")):
            return at, "a quote inside this $(...) ends the text. Use the other kind, as in \"$(a == 'b')\"."
        return at, QUOTE_IT
    if ("expected '-'" in problem or "expected <block end>, but found '?'" in problem) and (
        key := _KEY.match(source)
    ):
        return (
            at,
            f"'{key[1]}' stands in a list. Indent it as far as the name of its node, or start it with `- `.",
        )
    stumbles_on_key = "mapping values" in problem and source[:column].strip().isidentifier()
    if stumbles_on_key and line and (slip := _slip_above(lines[line - 1], file, line)):
        return slip
    if "expected ':'" in problem and start and (tight := _TIGHT_COLON.match(lines[start.line])):
        return Position(file, start.line + 1, tight.end()), "put a space after the colon."
    context = f" {error.context} from line {start.line + 1}" if start and start.line != line else ""
    return (
        at,
        f"this is not valid YAML: {problem}{context}. {_advice(problem, source[:column], source[column:])}",
    )


def _slip_above(source: str, file: str, line: int) -> tuple[Position, str] | None:
    """YAML joins a line that has no proper key to the next one, and stumbles only there."""
    source = source.partition(" #")[0]
    if tight := _TIGHT_COLON.match(source):
        return Position(file, line, tight.end()), "put a space after the colon."
    if bare := _BARE_NAME.fullmatch(source):
        return Position(file, line, bare.start(1) + 1), f"keys follow this name, so write `{bare[1]}:`."
    return None


def _advice(problem: str, before: str, after: str) -> str:
    if "mapping values" in problem:
        return "Check the indentation, and put text that holds ': ' in quotes."
    if "unexpected ':'" in problem:
        return "Put a space after the colon."
    if after.startswith(("@", "%", "`")) or "alphabetic" in problem or re.search(r"[\]}'\"] *$", before):
        return "Check the brackets and quotes. Text that starts with a sign needs quotes around all of it."
    return "Check the indentation, and that every bracket and quote is closed."
