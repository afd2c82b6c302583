"""The leaves that talk to ROS. The same YAML runs on both versions."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any

from labtree.failure import Failure
from labtree.leaf import Context, Duration, Range
from labtree.leaf import action as leaf
from labtree.ros.checks import Arguments, check_action, check_service, check_topic
from labtree.ros.device import Ros
from labtree.ros.installation import dialect_of
from labtree.ros.messages import Message, to_mapping, to_message
from labtree.ros.node import Qos
from labtree.ros.verdicts import Verdicts, codes_in


def _with_mapped_codes(faults: tuple[str, ...]) -> Callable[[Arguments], list[str] | None]:
    def fails(arguments: Arguments) -> list[str] | None:
        mapped = codes_in(arguments.get("codes"))
        return None if mapped is None else [*faults, *mapped]

    return fails


@leaf(fails=_with_mapped_codes(Ros.GOAL_FAULTS), check=check_action)
async def ros_action(
    ros: Ros,
    context: Context,
    action: str,
    type: str,
    goal: dict[str, Any] | None = None,
    codes: dict[str, dict[Any, str]] | None = None,
    feedback: str | None = None,
) -> Message:
    """Send a goal to a ROS action and give its result. A halt cancels it and waits for its final status.

    `codes` maps values of result fields to `ok` or to failure codes. `feedback` names one of the file's
    `vars`, which is kept at the latest feedback.
    """
    dialect = dialect_of(ros.version)
    verdicts = Verdicts(dialect, dialect.action(type).reply, codes or {}, "result")
    try:
        result = await ros.send_goal(
            action, type, goal, feedback=partial(context.set, feedback) if feedback else None
        )
    except Failure as failure:
        if failure.code == "GOAL_ABORTED" and (
            mapped := verdicts.failure(action, failure.data, unlisted=None)
        ):
            raise Failure(mapped.code, f"{failure.message}; {mapped.message}", failure.data) from None
        raise
    if mapped := verdicts.failure(action, result):
        raise mapped
    return result


@leaf(fails=_with_mapped_codes(Ros.CALL_FAULTS), check=check_service)
async def ros_service(
    ros: Ros,
    service: str,
    type: str,
    request: dict[str, Any] | None = None,
    codes: dict[str, dict[Any, str]] | None = None,
    reply_within: Duration = 30.0,
    abandon: bool = False,
) -> Message:
    """Call a ROS service and give its response. A halt waits for the response, unless `abandon` is true.

    `codes` maps values of response fields to `ok` or to failure codes.
    """
    dialect = dialect_of(ros.version)
    verdicts = Verdicts(dialect, dialect.service(type).reply, codes or {}, "response")
    response = await ros.call(service, type, request, reply_within=reply_within, abandon=abandon)
    if mapped := verdicts.failure(service, response):
        raise mapped
    return response


@leaf(fails=["NO_SUBSCRIBER"], check=check_topic)
async def ros_publish(
    ros: Ros,
    topic: str,
    type: str,
    message: dict[str, Any] | None = None,
    subscribers: Annotated[int, Range(0)] = 1,
    qos: Qos = "reliable",
) -> None:
    """Publish one message on a ROS topic, once that many `subscribers` are there to get it."""
    publisher = await ros.publisher(topic, type, qos=qos, subscribers=subscribers)
    publisher.publish(message)


@leaf(fails=[], check=check_topic)
async def ros_receive(
    ros: Ros, topic: str, type: str, match: dict[str, Any] | None = None, qos: Qos = "reliable"
) -> Message:
    """Wait for the next message on a ROS topic whose fields equal those in `match`, and give it."""
    dialect = dialect_of(ros.version)
    wanted = to_mapping(dialect, to_message(dialect, dialect.message(type), match, "match"))
    received: asyncio.Future[Message] = asyncio.get_running_loop().create_future()

    def receive(message: Message) -> None:
        if not received.done() and _agree(message, wanted, match or {}):
            received.set_result(message)

    subscription = await ros.subscribe(topic, type, receive, qos=qos)
    try:
        return await received
    finally:
        subscription.close()


def _agree(one: Any, other: Any, named: Any) -> bool:
    """Whether the two are equal in the fields that `named` has."""
    if isinstance(one, dict) and isinstance(named, Mapping):
        return all(_agree(one[name], other[name], inner) for name, inner in named.items())
    if isinstance(one, list):
        return len(one) == len(other) and all(map(_agree, one, other, named))
    return bool(one == other)
