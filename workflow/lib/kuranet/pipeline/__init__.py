"""What the rules need to know before any job starts: a checked config, and each job's share of it."""
