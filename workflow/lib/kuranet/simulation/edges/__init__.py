"""The sum over the edges, which all steppers share."""
