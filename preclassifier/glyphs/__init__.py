"""From an image to its features: batches, clean-up, and 256 bytes that ignore size and place."""
