"""The files of ground stations, for PX4 and ArduPilot."""
