"""The defect model's images as training wants them: in grey, or all of one shape."""
