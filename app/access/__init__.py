"""Who may call the service, in which workspace, and how often."""
