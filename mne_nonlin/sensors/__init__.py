"""Channel labels, the dual probe, homologous pairs and adjacency."""
