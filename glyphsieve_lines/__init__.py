"""Lines and pages: cutting them into glyphs, to read them or to label them by a transcription."""
