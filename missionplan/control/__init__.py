"""Optimal control: makes a route flyable and as cheap as its order allows."""
