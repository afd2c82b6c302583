"""Leaves for the journal's tests."""

import asyncio

from labtree import Context, Failure, action


@action(fails=["SLIPPED"])
async def grip(tries: int):
    await asyncio.sleep(0.5)
    if tries < 2:
        raise Failure("SLIPPED", "the jaws closed on nothing")
    return {"force": 2.5}


@action(fails=["SPILLED"])
def spill(message: str):
    raise Failure("SPILLED", message)


@action
def weigh(context: Context, grams: float):
    context.emit("weight", {"grams": grams})


@action
def photograph(context: Context):
    import numpy

    context.emit("frame", numpy.zeros((480, 640), "uint8"))
    return numpy.zeros((480, 640), "uint8")


@action
async def drill(depth: float):
    await asyncio.sleep(3600)
