"""Missions and plans as plain data."""
