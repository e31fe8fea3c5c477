"""One module an analysis: its function and its container."""
