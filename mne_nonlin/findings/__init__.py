"""Findings as rows of a table, and the words that are made from them."""
