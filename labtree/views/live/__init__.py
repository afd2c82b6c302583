"""Watching a run from another process.

In the run's process, `host` accepts viewers and gives each a `feed`. In the viewer's, `remote` turns that
feed into a `scene`, which the terminal and the web page draw. Both ends find each other in `directory`.
"""
