"""Many runs of the planner: the time-energy front, and batches."""
