"""Interdependence and signed networks."""
