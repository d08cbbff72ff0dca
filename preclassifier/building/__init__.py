"""A job from end to end: its request, its classes, and the stages that every builder runs."""
