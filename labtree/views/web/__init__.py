"""The web page of a live or a recorded run. Only `server` needs the extra `web`."""
