"""Turns the search's tour into a route: a motion on a mesh, with its stays."""

from missionplan.search.tracing.tracer import trace

__all__ = ["trace"]
