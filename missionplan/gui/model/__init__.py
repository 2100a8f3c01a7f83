"""What the app knows and does, free of Qt."""
