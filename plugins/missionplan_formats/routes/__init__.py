"""Thins a trajectory to straight legs that keep out of the zones."""
