"""Chain, Operator, prove and the rest: they read what users pass, and wrap what the mathematics returns."""
