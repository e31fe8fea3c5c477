"""Files in: recordings and tables. The quirks of each format end here."""
