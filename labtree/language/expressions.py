"""Compiles the Python subset of `$(...)` to closures. Nothing is ever handed to `eval`."""

from __future__ import annotations

import ast
import operator
import re
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from labtree.language import limits, operations
from labtree.language.problems import hint
from labtree.language.raw import canonical
from labtree.language.references import BadExpression, Reference

Read = Callable[[str], Any]
"""Gives the value of a variable."""
Compiled = Callable[[Read], Any]

_WORDS = {"true": True, "false": False, "null": None}
_SLIPS = (
    (r"\$", "inside $(...), names have no $"),
    (r"&&|\|\||!(?!=)", "write and, or and not for &&, || and !"),
    (r"(?<![=<>!])=(?!=)", "compare with ==, <= or >="),
)
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: operations.add,
    ast.Sub: operator.sub,
    ast.Mult: operations.multiply,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operations.remainder,
    ast.Pow: operations.power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}


@lru_cache(maxsize=4096)
def compile_reference(reference: Reference) -> tuple[Compiled, frozenset[str]]:
    """A function that evaluates `reference`, and the variables that it reads."""
    if len(reference.source) > limits.EXPRESSION_LENGTH:
        raise BadExpression(f"the expression is over the limit of {limits.EXPRESSION_LENGTH:,} characters")
    compiler = _Compiler()
    try:
        compiled = compiler.compile(_syntax_tree(reference))
    except (RecursionError, MemoryError):
        raise BadExpression("the expression is nested too deeply") from None
    return compiled, frozenset(compiler.names)


def _syntax_tree(reference: Reference) -> ast.expr:
    if reference.is_path:  # built by hand, so that `$from` and `$tube.class` work
        name, *fields = canonical(reference.source).split(".")
        node: ast.expr = ast.Name(name)
        for field in fields:
            node = ast.Attribute(node, field)
        return node
    if not reference.source.strip():
        raise BadExpression("$() is empty")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(f"({reference.source}\n)", mode="eval").body
    except (SyntaxError, ValueError) as error:
        reason = error.msg if isinstance(error, SyntaxError) else str(error)
        reason = next((advice for slip, advice in _SLIPS if re.search(slip, reference.source)), reason)
        source = reference.source if len(reference.source) <= 80 else f"{reference.source[:79]}…"
        raise BadExpression(f"$({source}) is no valid expression: {reason}") from None


class _Compiler:
    def __init__(self) -> None:
        self.names: set[str] = set()
        self._depth = 0

    def compile(self, node: ast.expr | None) -> Compiled:
        self._depth += 1
        if self._depth > limits.VALUE_DEPTH:
            raise BadExpression(
                f"the expression is nested deeper than the limit of {limits.VALUE_DEPTH} levels"
            )
        compiled = self._form(node)
        self._depth -= 1
        return compiled

    def _form(self, node: ast.expr | None) -> Compiled:
        match node:
            case None:
                return lambda read: None
            case ast.Constant(value=None | int() | float() | str() as constant):
                return lambda read: constant
            case ast.Name(id=name) if name in _WORDS:
                return lambda read: _WORDS[name]
            case ast.Name(id=name):
                self.names.add(_public(name))
                return lambda read: read(name)
            case ast.Attribute(value=owner, attr=name):
                owner_of, field = self.compile(owner), _public(name)
                return lambda read: operations.field(owner_of(read), field)
            case ast.Subscript(value=owner, slice=index):
                return self._apply(operations.item, owner, index)
            case ast.Slice(lower=lower, upper=upper, step=step):
                return self._apply(slice, lower, upper, step)
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return self._apply(_OPERATORS[type(op)], operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self._apply(_OPERATORS[type(op)], left, right)
            case ast.Compare():
                return self._comparison(node)
            case ast.BoolOp():
                return self._logic(node)
            case ast.IfExp():
                test, then, otherwise = map(self.compile, (node.test, node.body, node.orelse))
                return lambda read: then(read) if test(read) else otherwise(read)
            case ast.List(elts=items):
                return self._apply(lambda *values: operations.bounded(list(values)), *items)
            case ast.Tuple(elts=items):
                return self._apply(lambda *values: operations.bounded(values), *items)
            case ast.Set(elts=items):  # a list, because a set's order differs from run to run
                return self._apply(lambda *values: operations.bounded(list(dict.fromkeys(values))), *items)
            case ast.Dict(keys=keys, values=values) if None not in keys:
                pairs = [(self.compile(k), self.compile(v)) for k, v in zip(keys, values, strict=True)]
                return lambda read: operations.bounded({k(read): v(read) for k, v in pairs})
            case ast.Call():
                return self._call(node)
        is_power = isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor)
        advice = "A power is written **" if is_power else "Work it out in a leaf"
        raise BadExpression(f"`{ast.unparse(node)}` is not part of the expression language. {advice}")

    def _apply(self, function: Callable[..., Any], *operands: ast.expr | None) -> Compiled:
        compiled = [self.compile(operand) for operand in operands]
        if len(compiled) == 2:
            left, right = compiled
            return lambda read: function(left(read), right(read))
        return lambda read: function(*[operand(read) for operand in compiled])

    def _comparison(self, node: ast.Compare) -> Compiled:
        if len(node.ops) == 1:
            return self._apply(_OPERATORS[type(node.ops[0])], node.left, node.comparators[0])
        first = self.compile(node.left)
        links = [
            (_OPERATORS[type(op)], self.compile(c)) for op, c in zip(node.ops, node.comparators, strict=True)
        ]

        def chain(read: Read) -> bool:
            left = first(read)
            for compare, operand in links:
                right = operand(read)
                if not compare(left, right):
                    return False
                left = right
            return True

        return chain

    def _logic(self, node: ast.BoolOp) -> Compiled:
        *leading, last = map(self.compile, node.values)
        deciding = isinstance(node.op, ast.Or)

        def decide(read: Read) -> Any:
            for operand in leading:
                if bool(value := operand(read)) is deciding:
                    return value
            return last(read)

        return decide

    def _call(self, node: ast.Call) -> Compiled:
        name = ast.unparse(node.func)
        if name not in operations.FUNCTIONS:
            advice = hint(name, operations.FUNCTIONS, "They can call")
            raise BadExpression(f"expressions cannot call `{name}`.{advice}".rstrip("."))
        if node.keywords:
            raise BadExpression(f"{name}() takes no named arguments in an expression")
        return self._apply(operations.FUNCTIONS[name], *node.args)


def _public(name: str) -> str:
    if name.startswith("_"):
        raise BadExpression(f"'{name}' starts with _, so an expression cannot reach it")
    return name
