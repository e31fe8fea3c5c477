"""Embeddings and recurrence."""
