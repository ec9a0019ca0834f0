"""What a file's names and values mean: roles, units, times, places, flags, missing values."""
