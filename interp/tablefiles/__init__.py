"""Tables to and from data files. `formats` is the way in."""
