"""Files that people write, and results that they export."""
