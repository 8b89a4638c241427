"""The drop folder and the schedule."""
