"""A site among other sites."""
