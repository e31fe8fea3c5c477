"""Drawing of an Info and labelled arrays. Nothing here computes a measure."""
