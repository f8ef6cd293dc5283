"""The model fitted to a resting brain scan. docs/reference/method.md has the method."""
