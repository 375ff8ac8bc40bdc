"""Scout, our own algorithm: find one set at a time, then spread along each."""
