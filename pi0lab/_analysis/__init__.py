"""From data in memory to a finished study. It reads no file and draws nothing."""
