"""Features in, events out. Opens no socket or file, and reads no clock."""
