"""Results as text, LaTeX, JSON, CSV and source for other programs, and writing them to files."""
