"""The map: what it draws, and how the mouse edits it."""
