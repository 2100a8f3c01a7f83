"""Finds candidate tours with cheap leg models, and sketches their motion."""
