"""HTML pages, and the steps from a file to the results on them."""
