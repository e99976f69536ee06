"""What the library returns, as immutable data. `rendering` shows it."""
