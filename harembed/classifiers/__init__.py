"""One file for each kind of classifier: its integer form, its fitting and its device code."""
