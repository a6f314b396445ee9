"""The folder that holds a user's counts, decisions and settings. docs/workspace.md gives its format."""
