"""The roles that actuators and washers play. A leaf asks for a role, and a rig fills each with a driver."""

from labtree.drivers.actuator import Actuator
from labtree.drivers.washer import Washer


class Gripper(Actuator):
    """Jaws, closed when engaged."""


class Cutter(Actuator):
    """A pair of blades, closed when engaged."""


class Squeezer(Actuator):
    """A press, down when engaged."""


class Collector(Actuator, Washer):
    """A blade that parts the product from the workpiece, and a jet that carries it to a vessel."""


class SlotCleaner(Actuator, Washer):
    """A nozzle that goes down into a slot and flushes it."""


class GripperCleaner(Washer):
    """A fixed jet to which the robot brings its gripper."""
