"""The emulator against the controller's documented behaviour, in raw bytes and with no driver."""

import asyncio

import pytest

from labtree.sim.galil import GalilEmulator, Shaft
from tests.drivers.support import until

REST = object()


@pytest.mark.parametrize(
    "dialogue",
    [
        [
            ("\x12\x16", "DMC4143 Rev 1.3a\r\n:"),
            ("tp", "?"),
            ("TC1", "1 Unrecognized command\r\n:"),
            ("TC1", "0\r\n:"),
        ],
        [("SH;xx;TP", ":? 0, 0\r\n:"), ("_TPA", "?"), ("AM", "?")],
        [
            ("AC 73422", ":"),
            ("SP ,-1001", ":"),
            ("AC ?,?", " 72704, 256000\r\n:"),
            ("SP ?,?", " 25000, 1000\r\n:"),
        ],
        [("AC 5", "?"), ("TC1", "6 Number out of range\r\n:"), ("BG A", "?"), ("TC", "20\r\n:")],
        [("SH;PA 100,-50;BG XY", ":::"), REST, ("MG _BGA,_SCA,_TPB", " 0.0000  1.0000 -50.0000\r\n:")],
        [("SH;PRA=100;BG A", ":::"), REST, ("BG", ":"), REST, ("TP", " 200, 0\r\n:")],
        [
            ("SH;SPA=2;PAA=900;BGA", "::::"),
            ("PAA=5;TC;BGA;TC", "?7\r\n:?21\r\n:"),
            ("PA ?;SCA;STA", " 0\r\n: 0\r\n::"),
            REST,
            ("SCA", " 4\r\n:"),
        ],
        [
            ("SH;PAA=9000;BGA", ":::"),
            REST,
            ("MG _SCA,_LFA,_LRA", " 2.0000  0.0000  1.0000\r\n:"),
            ("BGA;TC", "?22\r\n:"),
        ],
        [("SH;BLB=-500;PAB=-9000;BGB", "::::"), REST, ("SCB", " 3\r\n:")],
        [("SH;HMA;BGA", ":::"), REST, ("SCA;TPA;DPA=7;TPA", " 10\r\n: 0\r\n:: 7\r\n:")],
        [
            ("SH;OEA=1;SP 2,2;PA 900,900;BG;AB", "::::::"),
            ("SC;MG _MOA,_MOB", " 7, 7\r\n: 1.0000  0.0000\r\n:"),
        ],
        [("SB 2;MG @OUT[2],@OUT[3]", ": 1.0000  0.0000\r\n:"), ("EO 1", ":"), ("CB 2", "CB 2\r:")],
    ],
)
def test_dialogue(dialogue):
    async def main():
        emulator = GalilEmulator({"A": Shaft(300, switches=(-1000, 1000)), "B": Shaft()}, speedup=50)
        await emulator.open()
        reader, writer = await asyncio.open_connection(*emulator.address.split(":"))
        for step in dialogue:
            if step is REST:
                await until(lambda: not any(axis.moving for axis in emulator.axes.values()))
            else:
                writer.write(step[0].encode() + b"\r")
                reply = b""
                while len(reply) < len(step[1]) and step[1].encode().startswith(reply):
                    reply += await reader.read(1)
                assert reply.decode() == step[1]
        writer.close()
        await emulator.close()

    asyncio.run(main())
