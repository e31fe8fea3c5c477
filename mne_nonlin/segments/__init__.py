"""The only code that reads samples: picks, bad spans, windows, threads, progress."""
