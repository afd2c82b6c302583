"""Plumbing for emulators of wire protocols: a real socket or pty, and the ways in which a link goes wrong."""

from labtree.sim.wire.emulator import Emulator, Receiver, WireFault
from labtree.sim.wire.line import Line
from labtree.sim.wire.pty import PtyEmulator
from labtree.sim.wire.tcp import TcpEmulator

__all__ = ["Emulator", "Line", "PtyEmulator", "Receiver", "TcpEmulator", "WireFault"]
