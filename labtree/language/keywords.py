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
