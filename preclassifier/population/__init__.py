"""Finding where each class lies in a structure, until a stopping rule certifies it."""
