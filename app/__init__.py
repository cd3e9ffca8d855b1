"""The HTTP service, its database and the command line."""
