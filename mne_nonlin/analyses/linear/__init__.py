"""The linear comparisons, and waveform features."""
