"""Seeded random trees that use every kind and modifier. Their loops are bounded, or take time."""

import itertools
import json
import random

VARIABLES = ["x", "y", "z"]
TIMES = [0, 0, 0.5, 1, 1, 2, 3]


class RandomTree:
    def __init__(self, seed, is_hostile):
        """A hostile tree also has fatal failures, bugs and leaves that cannot stop."""
        self.random = random.Random(seed)
        self.is_hostile = is_hostile
        self.ids = itertools.count()
        self.subtrees = {}

    def text(self, script):
        body = self.node(4, 0)
        values = {name: self.chance(0.7) for name in VARIABLES}
        flipping = [[{"wait": self.pick(TIMES)}, self.assignment()] for _ in range(5)]
        tree = [{"operator": {"script": script}}, {"parallel": [body, flipping]}]
        file = {"grace": 2.5, "poll": 0.5, "vars": values, "subtrees": self.subtrees, "tree": tree}
        # JSON has no numbers as keys, and the script's are times.
        lines = [f"{key}: {json.dumps(value)}" for key, value in file.items()]
        return "\n".join(lines).replace(json.dumps(script), str(script))

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, options):
        return self.random.choice(options)

    def assignment(self):
        if self.chance(0.3):
            return {"put": {"id": "f", "value": self.pick([True, True, False, "JAM"])}}
        return {"set": {self.pick(VARIABLES): self.chance(0.6)}}

    def condition(self):
        variable = f"${self.pick(VARIABLES)}"
        either = {"fallback": [variable, {"flag": "f"}]}
        return self.pick([variable, variable, {"not": variable}, {"not": {"flag": "f"}}, either])

    def results(self):
        bad = ["SLIP", "JAM", *["FIRE", "bug"] * (self.is_hostile and self.chance(0.15))]
        return [self.pick(bad) if self.chance(0.25) else "ok" for _ in range(3)]

    def leaf(self):
        id, roll = f"s{next(self.ids)}", self.random.random()
        if roll < 0.6:
            stops = self.pick([0, 0.5, 1, 2, *[9] * (self.is_hostile and self.chance(0.2))])
            options = {
                "takes": self.pick(TIMES),
                "stops": stops,
                "jams": self.is_hostile and self.chance(0.05),
            }
            return {"step": {"id": id, "results": self.results(), **options}}
        return self.pick(
            [
                {"inline": {"id": id, "results": self.results()}},
                {"wait": self.pick(TIMES)},
                {"wait": {"until": self.condition()}, "timeout": 4},
                {"flag": "f"},
                {"fail": "SLIP"},
                self.assignment(),
                self.assignment(),
            ]
        )

    def kind(self, depth, locks):
        def child():
            return self.node(depth - 1, locks)

        children = [child() for _ in range(self.random.randint(1, 3))]
        name = self.pick(
            ["sequence", "parallel", "fallback"] * 2 + ["repeat", "each", "not", "switch", "call"]
        )
        if name == "parallel":
            return {name: {"need": self.pick(["all", "any", "first", len(children)]), "do": children}}
        if name == "fallback":
            for each in children[:-1] if (reactive := self.chance(0.5)) else []:
                each["if"] = self.condition()
            return {name: {"reactive": reactive, "do": children}}
        if name == "repeat":
            return {
                name: {
                    "times": 2,
                    "do": children[0],
                    **({"until": self.condition()} if self.chance(0.3) else {}),
                }
            }
        if name == "each":
            return {self.pick(["for_each", "try_each"]): {"in": [1, 2], "as": "item", "do": children[0]}}
        if name == "switch":
            return {name: {"value": "$(str(x))", "cases": {"True": children[0]}, "default": children[-1]}}
        if name == "call":
            self.subtrees[subtree := f"sub{next(self.ids)}"] = children[0]
            return {subtree: {}}
        return {name: children[0] if name == "not" else children}

    def node(self, depth, locks):
        """Locks are taken in one order, so that none is taken twice and none waits in a circle."""
        takes_lock = locks < 2 and self.chance(0.15)
        lock, locks = locks, locks + takes_lock
        node = self.leaf() if depth <= 0 or self.chance(0.2) else self.kind(depth, locks)
        if takes_lock:
            node["lock"] = f"lock{lock}"
        if depth < 0:
            return node
        modifiers = {
            "verify": (0.08, lambda: self.node(depth - 2, locks)),
            "timeout": (0.2, lambda: self.pick([0, 0.5, 1, 2, 5])),
            "retry": (
                0.2,
                lambda: {"attempts": 2, "between": self.node(depth - 2, locks), "delay": self.pick(TIMES)},
            ),
            "recover": (0.25, lambda: {self.pick(["any", "any", "SLIP"]): self.node(depth - 2, locks)}),
            "guard": (0.15, self.condition),
            "always": (
                0.3,
                lambda: [self.cleanup(depth - 2, locks) for _ in range(self.random.randint(1, 2))],
            ),
            "if": (0.1, self.condition),
        }
        return node | {name: make() for name, (odds, make) in modifiers.items() if self.chance(odds)}

    def cleanup(self, depth, locks):
        step = self.node(depth, locks)
        return step if self.is_hostile and self.chance(0.2) else {"fallback": [step, "succeed"]}
