"""Symbolic vectors, the maths that runs on them and on numbers, and programs made of them."""
