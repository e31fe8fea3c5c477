"""From a table of recordings to saved results, statistics and a group report."""
