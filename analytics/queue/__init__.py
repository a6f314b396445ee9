"""The review queue: what the methods saw, merged into one short list."""
