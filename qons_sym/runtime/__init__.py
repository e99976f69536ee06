"""What every layer may use: size limits, time budgets, progress bars, worker processes and late imports."""
