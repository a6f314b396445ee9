"""The findings report: one HTML file that opens offline, prints, and presents."""
