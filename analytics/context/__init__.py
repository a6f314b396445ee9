"""What is expected at each time of the week and year, and departures from it."""
