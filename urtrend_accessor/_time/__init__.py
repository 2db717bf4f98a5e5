"""From time labels to the order, gaps and seasons of the rows."""
