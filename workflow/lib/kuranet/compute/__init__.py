"""The vector type, the compile cache and the random streams."""
