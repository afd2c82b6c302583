"""Turns a target that jumps into commands that do not."""

from __future__ import annotations

from labtree.planners.teleop.arm import TOP_SPEED, Pose, gap, within_limits

LONGEST_STEP = 0.025  # s: time that a busy computer lost is not made up for with a leap
LONGEST_PAUSE = 0.2  # s, after which Baxter has stopped by itself
CAUGHT_UP = 0.1  # rad


class Follower:
    """Approaches its target at `approach_speed` (rad/s), and then tracks it at `share` of the top speeds."""

    def __init__(self, start: Pose, approach_speed: float, share: float) -> None:
        self.command = within_limits(start)
        self.has_caught_up = False
        self._speeds = [share * top for top in TOP_SPEED]
        self._approach_speed = min(approach_speed, *self._speeds)

    def step(self, target: Pose, measured: Pose, elapsed: float) -> Pose:
        """The next command. `target` must be within the joint limits, and then so is the command."""
        if elapsed > LONGEST_PAUSE:
            self.command, self.has_caught_up = within_limits(measured), False
        elapsed = min(elapsed, LONGEST_STEP)
        if self.has_caught_up:
            self.command = tuple(
                min(max(goal, angle - speed * elapsed), angle + speed * elapsed)
                for angle, goal, speed in zip(self.command, target, self._speeds, strict=True)
            )
        elif (distance := gap(self.command, target)) > (reach := self._approach_speed * elapsed):
            part = reach / distance  # the same for all joints, so that they arrive together
            self.command = tuple(a + (b - a) * part for a, b in zip(self.command, target, strict=True))
        else:
            self.command = target
            self.has_caught_up = gap(measured, target) <= CAUGHT_UP
        return self.command
