"""What follows the classifier: withheld labels, the steady activity, and episodes."""
