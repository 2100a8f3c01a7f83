"""The compiled part of the search. Points and vectors are complex numbers."""
