"""Jobs on RQ, and their state in Redis."""
