"""The sum over the edges, which the steppers and the theories share."""
