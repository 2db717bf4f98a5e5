"""From a user's keywords to a container and a request."""
