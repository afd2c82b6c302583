"""The words of the language."""

FORMAT_VERSION = 1

KINDS = (
    "sequence",
    "fallback",
    "parallel",
    "repeat",
    "for_each",
    "try_each",
    "switch",
    "not",
    "check",
    "wait",
    "set",
    "log",
    "succeed",
    "fail",
    "ask",
)
# In the order in which they nest, innermost first.
MODIFIERS = ("verify", "timeout", "retry", "recover", "guard", "always", "lock", "if", "name")
RESERVED = frozenset((*KINDS, *MODIFIERS, "save"))
# The keys inside those kinds and modifiers that take a mapping.
OPTIONS = {
    "fallback": ("do", "only", "reactive"),
    "parallel": ("do", "need"),
    "repeat": ("do", "times", "until"),
    "for_each": ("in", "as", "do"),
    "try_each": ("in", "as", "do", "only"),
    "switch": ("value", "cases", "default"),
    "check": ("that", "code", "message"),
    "wait": ("until",),
    "fail": ("code", "message", "data", "fatal"),
    "ask": ("question", "choices", "default"),
    "retry": ("attempts", "only", "between", "delay", "backoff"),
}

BUILT_IN_CODES = frozenset(
    (
        "CHECK_FAILED",
        "EXHAUSTED",
        "NO_BRANCH",
        "NO_OPERATOR",
        "TIMEOUT",
        "FAILED",
        "HALT_FAILED",
        "CLOSE_FAILED",
        "EMERGENCY_STOP",
        "BUG",
        "NO_PROGRESS",
    )
)
