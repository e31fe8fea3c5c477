"""The one container base, its file, and stacks of containers."""
