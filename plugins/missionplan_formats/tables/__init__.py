"""Lists of places: spreadsheets and TSPLIB."""
