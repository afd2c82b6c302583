"""Images and forces → how completely each point of the circle is cut, from 0 (untouched) to 1 (through)."""
