"""The model fitted to a resting brain scan. docs/brain-scans.md has the method."""
