"""Time irreversibility and its asymmetries."""
