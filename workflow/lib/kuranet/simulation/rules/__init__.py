"""The terms' rules as machine code, which a stepper calls through one pointer."""
