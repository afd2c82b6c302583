"""The steps of a titration. Each does one thing and fails with a code; the tree recovers."""

from typing import Annotated

from labtree import Context, Failure, Range, action, condition

from titrator.device import FAULTS, Titrator

Millilitres = Annotated[float, Range(0, 100)]
Curve = list[tuple[float, float]]  # the titrant added in ml, and the pH

PH_STEP = 0.25


@action(fails=FAULTS)
async def take_aliquot(titrator: Titrator, context: Context, sample: Annotated[int, Range(1, 12)]) -> None:
    """Rinse the cup, and put 10 ml of a sample into it."""
    context.emit("sample", sample)
    await titrator.perform("SAMPLE", sample)


@action(fails=["SYRINGE_EMPTY", "TIP_BLOCKED", *FAULTS])
async def dose_to(titrator: Titrator, ml: Millilitres) -> float:
    """Add titrant until the cup has had this much in all. Unlike "add this much", it is safe to repeat."""
    status = await titrator.perform("DOSE", round(ml * 1000))
    if code := {"empty": "SYRINGE_EMPTY", "blocked": "TIP_BLOCKED"}.get(status.state):
        raise Failure(code, f"stopped at {status.added_ml:g} of {ml:g} ml")
    return status.added_ml


@action(fails=["UNSTABLE", *FAULTS])
async def read_ph(titrator: Titrator) -> float:
    """The pH, once it has settled."""
    status = await titrator.perform("READ")
    if status.state == "unstable":
        raise Failure("UNSTABLE", "the pH does not settle")
    return status.ph


@action(fails=FAULTS)
async def refill(titrator: Titrator) -> None:
    """Fill the syringe from the bottle."""
    await titrator.perform("FILL")


@action(fails=FAULTS)
async def flush_tip(titrator: Titrator) -> None:
    """Push titrant through the tip into the waste."""
    await titrator.perform("FLUSH")


@action(fails=FAULTS)
async def stir(titrator: Titrator, on: bool) -> None:
    """Switch the stirrer."""
    await titrator.perform("STIR", int(on))


@action(fails=FAULTS)
async def reconnect(titrator: Titrator) -> None:
    """Open the port again, and stop whatever was left running."""
    await titrator.reconnect()


@condition(code="SKIPPED", fails=[])
def still_wanted(titrator: Titrator, sample: int) -> bool:
    """Whether nobody has skipped this sample in the panel."""
    return sample not in titrator.skipped


@action(fails=[])
def extend_curve(context: Context, curve: Curve, ml: float, ph: float) -> Curve:
    """The curve with one more point, which the panel then draws."""
    longer = [*curve, (ml, ph)]
    context.emit("curve", longer)
    return longer


@action(fails=[])
def next_volume(curve: Curve, finest: Millilitres, coarsest: Millilitres) -> float:
    """The total to dose to next. The steeper the curve has become, the smaller the step."""
    step = finest
    if len(curve) > 1:
        (ml_before, ph_before), (ml, ph) = curve[-2:]
        step = PH_STEP * (ml - ml_before) / max(ph - ph_before, 0.001)
    return round(curve[-1][0] + max(finest, min(step, coarsest)), 3)


@action(fails=["OVERSHOT", "NO_END_POINT"])
def end_volume(curve: Curve, ph: float, within: Millilitres) -> float:
    """Where the curve's last step crossed this pH."""
    if len(curve) < 2:
        raise Failure("NO_END_POINT", f"the pH was above {ph:g} from the start")
    (ml_below, ph_below), (ml_above, ph_above) = curve[-2:]
    if round(ml_above - ml_below, 3) > within:
        message = f"the end point is somewhere from {ml_below:g} to {ml_above:g} ml"
        raise Failure("OVERSHOT", message, data={"safe_ml": max(ml_below - within, 0)})
    return ml_below + (ml_above - ml_below) * (ph - ph_below) / (ph_above - ph_below)
