"""What the readers of other programs' files share: values, attributes and outlines."""
