Behaviour[] behaviours
bool changed
diagnostic_msgs/KeyValue[] blackboard_on_visited_path
ActivityItem[] blackboard_activity
Statistics statistics
