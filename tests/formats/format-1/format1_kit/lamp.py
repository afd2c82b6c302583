from labtree import Device, action


class Lamp(Device):
    simulated = True

    def __init__(self, lit: bool) -> None:
        self.lit = lit


@action(fails=[])
def is_lit(lamp: Lamp) -> bool:
    return lamp.lit
