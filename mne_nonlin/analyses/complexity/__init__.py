"""Entropies and fractal dimensions."""
