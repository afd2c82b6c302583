from labtree import Device


class Bus(Device):
    simulated = True

    def __init__(self, label: str) -> None:
        self.label = label
