"""What organisers ask for beyond a valid schedule: the least bad plan, and an even party."""
