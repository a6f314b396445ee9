"""Daily totals: the methods of Tight, Redfern, Watson and Clark 1993 (the Leeds report)."""
