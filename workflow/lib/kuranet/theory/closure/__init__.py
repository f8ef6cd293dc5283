"""The equations of the pair theory, and their solver."""
