"""The kernels behind `binarize`, in integers throughout. docs/tree-file.md states each step."""
