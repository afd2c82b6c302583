"""The converter's driver over its emulator, and the emulator against the data sheet."""

import asyncio
import ctypes
import errno
import os

import pytest
import smbus2

from labtree import Failure
from labtree.drivers.ads1115 import Ads1115, Channel
from labtree.sim.ads1115 import Ads1115Emulator, Chip
from tests.drivers.support import code_of, failure_of

THREE = [Channel("A0"), Channel("A1"), Channel("A2")]


def on_board(script, channels=THREE, addresses=(0x48,), **options):
    async def main():
        emulator = Ads1115Emulator(addresses)
        board = Ads1115(channels, **{"timeout": 20, "emulator": emulator, **options})
        await board.open()
        try:
            await script(board, emulator)
        finally:
            await board.close()

    asyncio.run(main())


def test_the_chip_follows_the_data_sheet():
    now = [0.0]
    chip = Chip(lambda: now[0])
    chip.pins = [2.0, 0.5, 0, 0]
    assert chip.read(1).hex() == "8583"
    chip.write(1, bytes.fromhex("c383"))
    assert (chip.read(1).hex(), chip.read(0).hex()) == ("4383", "0000")
    chip.write(1, bytes.fromhex("d383"))  # a start during a conversion is ignored
    now[0] = 0.01
    assert (chip.read(1).hex(), chip.read(0).hex()) == ("d383", "3e80")
    chip.write(1, bytes.fromhex("d383"))
    assert chip.read(0).hex() == "3e80"  # reading early gives the other channel's result
    now[0] = 0.02
    assert chip.read(0).hex() == "0fa0"


def test_channels_come_in_the_order_given_over_two_chips():
    channels = [Channel("A3", 0x49), Channel("A0-A1"), Channel("A2"), Channel("A0", 0x49)]

    async def script(board, emulator):
        emulator.chips[0x48].pins = [0.25, 1.0, 1.5, 0]
        emulator.chips[0x49].pins = [0.125, 0, 0, 2.0]
        assert await board.sweep() == pytest.approx([2.0, -0.75, 1.5, 0.125])
        assert board.sweep_time == 2 / 128

    on_board(script, channels, (0x48, 0x49), full_scale=2.048)


def test_a_voltage_past_the_range_is_told_from_one_inside():
    async def script(board, emulator):
        emulator.chips[0x48].pins = [4.09, 5.0, 0, 0]
        assert board.clipped(await board.sweep()) == [Channel("A1"), Channel("A2")]

    on_board(script)


@pytest.mark.parametrize(("fault", "code"), [("nack", "CONNECTION_LOST"), ("reset", "NO_REPLY")])
def test_a_fault_gives_no_reading_and_the_next_sweep_is_right(fault, code):
    async def script(board, emulator):
        emulator.chips[0x48].pins = [1, 2, 3, 0]
        emulator.inject(fault)
        assert await code_of(board.sweep()) == code
        assert await board.sweep() == pytest.approx([1, 2, 3])

    on_board(script)


def test_a_conversion_that_never_ends_meets_the_deadline():
    emulator = Ads1115Emulator(faults={"stuck": 1})
    board = Ads1115(THREE, timeout=0.05, emulator=emulator)
    assert asyncio.run(code_of(board.open())) == "NO_REPLY"


def test_a_chip_left_converting_another_input_is_not_believed():
    async def script(board, emulator):
        emulator.chips[0x48].pins = [1, 2, 3, 4]
        emulator.transfer(0x48, 1, bytes.fromhex("7243"))  # A3, continuously
        assert await board.sweep() == pytest.approx([1, 2, 3])

    on_board(script)


def test_a_missing_chip_is_named():
    with pytest.raises(Failure, match="no chip answers at 0x4a"):
        on_board(None, [Channel("A0", 0x4A)])


def test_smbus2_itself_carries_the_right_bytes(monkeypatch):
    """Only the kernel is replaced."""
    emulator, addressed = Ads1115Emulator(), []
    emulator.chips[0x48].pins = [2.0, 0.001, 3.3, 0]

    def ioctl(descriptor, request, argument):
        if request == smbus2.smbus2.I2C_SLAVE:
            addressed.append(argument)
        elif request == smbus2.smbus2.I2C_SMBUS:
            assert argument.size == smbus2.smbus2.I2C_SMBUS_I2C_BLOCK_DATA
            block = argument.data.contents.block
            data = None if argument.read_write else bytes(block[1 : 1 + block[0]])
            reply = emulator.transfer(addressed[-1], argument.command, data)
            ctypes.memmove(ctypes.addressof(block) + 1, reply, len(reply))

    monkeypatch.setattr(smbus2.smbus2, "ioctl", ioctl)
    monkeypatch.setattr(smbus2.SMBus, "open", lambda bus, _: setattr(bus, "fd", os.open(os.devnull, 0)))

    async def script(board, _):
        assert await board.sweep() == pytest.approx([2.0, 0.001, 3.3])

    on_board(script, bus=1, emulator=None)


@pytest.mark.parametrize(("number", "advice"), [(errno.ENOENT, "switched on"), (errno.EACCES, "group i2c")])
def test_a_bus_that_does_not_open_comes_with_advice(monkeypatch, number, advice):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(smbus2.SMBus, "open", refuse)
    assert advice in asyncio.run(failure_of(Ads1115(THREE, bus=7).open())).message


@pytest.mark.parametrize("options", [{"channels": []}, {"channels": THREE * 2}, {"full_scale": 5}])
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=r"channel|full_scale"):
        Ads1115(**{"channels": THREE, **options})
