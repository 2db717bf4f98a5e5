"""From a file to labelled series: cells → the table among them → its times, keys and numbers."""
