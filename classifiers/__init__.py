"""The slower recognisers that a shortlist is handed to."""
