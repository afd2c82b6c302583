"""A stand-in robot in plain rospy and actionlib: `robot1.py NAMESPACE`."""

import sys
import threading

import actionlib
import rospy
import script
from actionlib_msgs.msg import GoalStatus
from lab_msgs.msg import MoveAction, MoveFeedback, MoveResult, Sample
from std_srvs.srv import SetBool, Trigger


def move(handle):
    if not script.admits(handle.get_goal()):
        handle.set_rejected(text="not today")
        return
    handle.set_accepted()
    status, fields = script.perform(
        handle.get_goal(),
        lambda: handle.get_goal_status().status == GoalStatus.PREEMPTING,
        lambda steps: handle.publish_feedback(MoveFeedback(steps=steps)),
    )
    ends = {"succeed": handle.set_succeeded, "abort": handle.set_aborted, "cancel": handle.set_canceled}
    ends[status](MoveResult(**fields), "as scripted")


def broken(request):
    raise rospy.ServiceException("the fuse blew")


def in_background(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


def echo(sample):
    script.say("heard", sample.label)
    echoes.publish(sample)


here = sys.argv[1]
rospy.init_node("robot", anonymous=True)
server = actionlib.ActionServer(
    f"{here}/move", MoveAction, lambda goal: in_background(move, goal), auto_start=False
)
server.start()
rospy.Service(f"{here}/switch", SetBool, script.switch)
rospy.Service(f"{here}/slow", Trigger, lambda request: script.slow())
rospy.Service(f"{here}/broken", Trigger, broken)
echoes = rospy.Publisher(f"{here}/echo", Sample, queue_size=1, latch=True)
rospy.Subscriber(f"{here}/command", Sample, echo)
sensor = rospy.Publisher(f"{here}/sensor", Sample, queue_size=10)
in_background(lambda: [sensor.publish(sample) for sample in script.ticks() if not rospy.is_shutdown()])
in_background(script.obey_input)
script.say("ready")
rospy.spin()
