"""What users' programs and scripts rely on. A line may be added to the pinned list, but none may go."""

import argparse
import importlib
import inspect
import re
import typing
from pathlib import Path

import yaml

import labtree
from labtree import cli, events, outline, report
from labtree.engine.run import Run

PINNED = Path(__file__).with_name("public_surface.txt")
ROOT = Path(__file__).parents[1]


def arguments_of(function):
    signature = inspect.signature(function)
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in signature.parameters.values()
    ]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty)).replace("Ellipsis", "…")


def lines_for(name, thing):
    if inspect.isfunction(thing):
        yield name + arguments_of(thing)
    elif not inspect.isclass(thing):
        yield name
    elif hasattr(thing, "_fields"):
        yield f"{name}({', '.join(thing._fields)})"
    else:
        yield name
        members = {**dict.fromkeys(inspect.get_annotations(thing)), **vars(thing)}
        for member, value in members.items():
            if not member.startswith("_") or (member == "__init__" and thing is not Run):
                yield from lines_for(f"{name}.{member}", value)


def classes_of(module):
    found = inspect.getmembers(module, inspect.isclass)
    return [each for name, each in found if each.__module__ == module.__name__ and not name.startswith("_")]


def python_surface():
    for name in labtree.__all__:
        yield from lines_for(f"labtree.{name}", getattr(labtree, name))
    yield from lines_for("Run", Run)
    for each in (*typing.get_args(events.Event), *classes_of(outline), *classes_of(report)):
        yield from lines_for(f"{each.__module__}.{each.__name__}", each)


def command_surface():
    [commands] = [each for each in cli._parser("")._actions if isinstance(each, argparse._SubParsersAction)]
    for name, parser in commands.choices.items():
        for argument in parser._actions:
            if argument.dest != "help":
                yield from (f"labtree {name} {word}" for word in argument.option_strings or [argument.dest])


def documented_surface():
    """What a page of the docs, or an example, imports from beneath the package."""
    for file in (*ROOT.glob("docs/*.md"), *ROOT.glob("examples/**/*.py")):
        for module, names in re.findall(r"^from (labtree\.\S+) import (.+)$", file.read_text("utf-8"), re.M):
            for name in names.split(", "):
                yield from lines_for(f"{module}.{name}", getattr(importlib.import_module(module), name))


def workflow_surface():
    for file in ROOT.glob("labtree/trees/*.yaml"):
        tree = yaml.safe_load(file.read_text("utf-8"))
        yield f"tree {file.stem}"
        yield from (f"tree {file.stem}, parameter {name}" for name in tree.get("params", {}))
    yield from (f"rig {file.stem}" for file in ROOT.glob("labtree/config/*.yaml"))


def surface():
    return {*python_surface(), *command_surface(), *documented_surface(), *workflow_surface()}


def test_nothing_public_has_gone_or_changed():
    assert sorted(set(PINNED.read_text("utf-8").splitlines()) - surface()) == []


def test_nothing_became_public_by_accident():
    assert sorted(surface() - set(PINNED.read_text("utf-8").splitlines())) == []
