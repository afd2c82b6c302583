"""`$x`, `$x.field` and `$(...)`."""

from types import SimpleNamespace

import pytest

from labtree.language.problems import Position, Problems, shown
from labtree.language.raw import Scalar
from labtree.language.values import EvaluationError, parse_value
from tests.language.support import run

NAMES = {
    "n": 3,
    "rack": [10, 20, 30],
    "tube": {"id": "A1", "items": 2, "class": "x"},
    "arm": SimpleNamespace(height=1.5, _secret=1),
    "μl": 5,
    "pytest": pytest,
}


def parsed(text):
    problems = Problems()
    value = parse_value(Scalar(Position("t.yaml", 4, 9), text, text, is_quoted=True), problems)
    return value, [str(problem) for problem in problems.in_order()]


@pytest.mark.parametrize(
    "source",
    [
        "1 + 2 * n - 4 / 8",
        "-7 // 2, -7 % 3, 2 ** -1, -n ** 2",
        "1 < n <= 3, 1 < n < 2, n != 3",
        "0 or '' or n, n and [] and 1 / 0, n or 1 / 0, not rack",
        "20 in rack, 'id' not in tube, n is None, n in {1, 3}",
        "'many' if n > 2 else 1 / 0",
        "rack[-1], rack[1:], rack[::-1], tube['id'][0], arm.height",
        "len(rack), min(rack), max(1, n), abs(-2), round(2.567, 1), round(2.5), sum(rack)",
        "any([0, 1]), all([]), int('12'), int(2.9), float('1e3'), str(n)",
        "{'a': [n] * 2 + rack, ')': '('}",
        "n\n + 1",
    ],
)
def test_an_expression_means_what_it_means_in_python(source):
    value, problems = parsed(f"$({source})")
    assert problems == []
    assert repr(value.evaluate(NAMES.__getitem__)) == repr(eval(f"({source})", dict(NAMES)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("$rack", [10, 20, 30]),
        ("$([true, false, null])", [True, False, None]),
        ("$(range(1, n))", [1, 2]),
        ("$tube.items", 2),
        ("$tube.class", "x"),
        ("$\u00b5l", 5),
        ("$(n)\n", 3),
        ("tube $tube.id of $n.", "tube A1 of 3."),
        ("$(n)mm", "3mm"),
        ("$$n costs $5 or $", "$n costs $5 or $"),
        ("$$$n", "$3"),
    ],
)
def test_one_reference_keeps_its_type_and_longer_text_is_formatted(text, expected):
    value, problems = parsed(text)
    assert (value.evaluate(NAMES.__getitem__), problems) == (expected, [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("$(open('x'))", "cannot call `open`"),
        ("$(lenn(rack))", "Did you mean 'len'?"),
        ("$(rack.pop())", "cannot call `rack.pop`"),
        ("$(arm._secret)", "starts with _"),
        ("$arm.__class__", "starts with _"),
        ("$(_n)", "starts with _"),
        ("$([x for x in rack])", "not part of the expression language"),
        ("$(lambda: 1)", "not part of the expression language"),
        ("$(f'{n}')", "not part of the expression language"),
        ("$(n := 1)", "not part of the expression language"),
        ("$(max(*rack))", "not part of the expression language"),
        ("$(max(rack, key=abs))", "no named arguments"),
        ("$(n ^ 2)", "A power is written **"),
        ("$($n + 1)", "names have no $"),
        ("$(n > 1 && n < 5)", "write and, or and not"),
        ("$(n = 3)", "compare with =="),
        ("${n}", "$name or $(name)"),
        ("$(n + (1)", "never closed"),
        ("$()", "is empty"),
    ],
)
def test_what_is_not_in_the_language_is_refused_on_loading(text, words):
    _, (problem,) = parsed(text)
    assert problem.startswith("t.yaml:4:9: ")
    assert words in problem


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("$(n / 0)", "$(n / 0): ZeroDivisionError"),
        ("$(rack[3])", "has no item 3; the first is 0"),
        ("$(tube['idd'])", "Did you mean 'id'?"),
        ("$arm.hieght", "Did you mean 'height'?"),
        ("$rack.pop", "is a method"),
        ("$pytest.mark", "has no field 'mark'"),
        ("$('%d' % n)", "% does not format text"),
        ("$((-n) ** 0.5)", "no real number"),
        ("$(n + 'a')", "TypeError"),
    ],
)
def test_an_expression_that_goes_wrong_says_why(text, words):
    with pytest.raises(EvaluationError) as error:
        parsed(text)[0].evaluate(NAMES.__getitem__)
    assert words in str(error.value)
    assert error.value.at.line == 4


def test_an_error_in_a_running_expression_is_a_bug_with_its_line():
    result = run("""
        vars: {n: 0}
        tree:
          - park
          - log: $(1 / n)
            recover: {any: succeed}
    """)
    assert (result.status, result.failure.line) == ("error", 4)


def test_text_in_a_variable_is_never_evaluated_again():
    result = run(
        "params: {label: x}\nvars: {out: 0}\ntree: {set: {out: a $label}}", set={"label": "$(1 / 0)"}
    )
    assert result.vars == {"out": "a $(1 / 0)"}


def test_a_value_that_cannot_be_shown_is_named_by_its_type():
    class Broken:
        def __repr__(self):
            raise ValueError

    assert shown(Broken()) == "a value of type Broken"
