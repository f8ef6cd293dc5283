"""What can be said of a network without a sweep."""
