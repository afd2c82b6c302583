"""Grasp reasoning and motion planning for one arm of an ABB YuMi. MuJoCo, OMPL and ruckig load on use."""
