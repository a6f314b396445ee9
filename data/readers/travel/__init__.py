"""Travel times and GPS fixes, which come in through the same reader as counts."""
