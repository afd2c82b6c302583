"""What a leaf or a device class asks for, read once from its Python signature."""

from __future__ import annotations

import enum
import inspect
import sys
import threading
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from labtree.device import Device
from labtree.language.bytecode import returns_only_none
from labtree.language.conversion import Converter, converter, wants_text
from labtree.leaf import DECLARATION, CheckOfCall, CodesOfCall, Context, Declaration

NO_DEFAULT = inspect.Parameter.empty


@dataclass(frozen=True)
class Parameter:
    name: str
    annotation: Any
    default: Any = NO_DEFAULT

    @property
    def is_required(self) -> bool:
        return self.default is NO_DEFAULT

    @cached_property
    def convert(self) -> Converter:
        return converter(self.annotation)

    @cached_property
    def wants_text(self) -> bool:
        return wants_text(self.annotation)


@dataclass(frozen=True)
class Signature:
    arguments: Mapping[str, Parameter]
    devices: Mapping[str, Parameter]
    """Each annotation is a Device class."""
    contexts: tuple[str, ...]
    halt_events: tuple[str, ...]
    extra: Parameter | None
    """Stands for `**kwargs`."""

    def parameter(self, name: str) -> Parameter | None:
        return self.arguments.get(name, self.extra)


class LeafKind(enum.Enum):
    ASYNC = "action"
    INLINE = "inline action"
    BLOCKING = "blocking action"
    CONDITION = "condition"
    STOCK = "py_trees behaviour"


@dataclass(frozen=True, eq=False)
class LeafType:
    name: str
    function: Callable[..., Any]
    kind: LeafKind
    fails: tuple[str, ...] | None
    """The codes that it raises, if it declares them."""
    false_code: str | None = None
    codes_of_call: CodesOfCall | None = None
    check: CheckOfCall | None = None

    @cached_property
    def signature(self) -> Signature:
        return signature_of(self.function, given_name=self.kind is LeafKind.STOCK)

    @cached_property
    def codes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*([self.false_code] if self.false_code else []), *(self.fails or ())]))

    @cached_property
    def never_answers(self) -> bool:
        """A condition whose `return` was forgotten. Under `not`, it would be a guard that never trips."""
        return self.kind is LeafKind.CONDITION and returns_only_none(self.function)

    @property
    def documentation(self) -> str:
        return inspect.cleandoc(self.function.__doc__ or "")


def leaf_type(name: str, thing: Any) -> LeafType | None:
    """The leaf that `thing` is, if any."""
    if _is_class(thing):
        return LeafType(name, thing, LeafKind.STOCK, None) if _is_stock_behaviour(thing) else None
    declaration = inspect.getattr_static(thing, DECLARATION, None) if callable(thing) else None
    if not isinstance(declaration, Declaration):
        return None
    if declaration.false_code is not None:
        kind = LeafKind.CONDITION
    elif declaration.blocking:
        kind = LeafKind.BLOCKING
    else:
        kind = LeafKind.ASYNC if inspect.iscoroutinefunction(inspect.unwrap(thing)) else LeafKind.INLINE
        kind = LeafKind.ASYNC if inspect.iscoroutinefunction(thing) else kind
    return LeafType(
        name,
        thing,
        kind,
        declaration.fails,
        declaration.false_code,
        declaration.codes_of_call,
        declaration.check,
    )


def _is_class(thing: Any) -> bool:
    # On Python 3.10, an alias such as tuple[float, float] passes for a class, and then breaks issubclass.
    return inspect.isclass(thing) and typing.get_origin(thing) is None


def _is_stock_behaviour(thing: type) -> bool:
    # py_trees is slow to import, and whoever subclasses it has imported it already.
    behaviour = sys.modules.get("py_trees.behaviour")
    return behaviour is not None and issubclass(thing, behaviour.Behaviour) and not inspect.isabstract(thing)


def is_device_class(thing: Any) -> bool:
    return _is_class(thing) and issubclass(thing, Device)


def signature_of(target: Callable[..., Any], given_name: bool = False) -> Signature:
    """With `given_name`, a parameter called `name` is optional, because the engine has a value for it."""
    arguments, devices, contexts, halt_events, extra = {}, {}, [], [], None
    source: Any = target.__init__ if inspect.isclass(target) else target
    namespace = getattr(inspect.unwrap(getattr(source, "func", source)), "__globals__", {})
    for name, parameter in inspect.signature(target).parameters.items():
        annotation = _resolved(parameter.annotation, namespace)
        injected = _without_none(annotation)
        if parameter.kind is parameter.VAR_KEYWORD:
            extra = Parameter(name, annotation)
        elif parameter.kind is parameter.VAR_POSITIONAL:
            continue
        elif is_device_class(injected):
            devices[name] = Parameter(name, injected, parameter.default)
        elif injected is Context:
            contexts.append(name)
        elif injected is threading.Event:
            halt_events.append(name)
        elif given_name and name == "name":
            arguments[name] = Parameter(name, str, target.__name__)
        else:
            arguments[name] = Parameter(name, annotation, parameter.default)
    if given_name and "name" in arguments:  # last, so that it is not the "first argument"
        arguments["name"] = arguments.pop("name")
    return Signature(arguments, devices, tuple(contexts), tuple(halt_events), extra)


def _resolved(annotation: Any, namespace: dict[str, Any]) -> Any:
    """The annotation with its quoted parts evaluated. It stays text if a name in it was never imported."""
    if annotation is inspect.Parameter.empty:
        return Any
    holder = types.SimpleNamespace(__annotations__={"value": annotation})
    try:
        return typing.get_type_hints(holder, namespace, {}, include_extras=True)["value"]
    except Exception:
        return annotation if isinstance(annotation, str) else Any


def _without_none(annotation: Any) -> Any:
    options = [option for option in typing.get_args(annotation) if option is not type(None)]
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return options[0] if is_union and len(options) == 1 else annotation
