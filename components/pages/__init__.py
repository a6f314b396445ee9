"""The pages; each keeps its layout and callbacks together."""
