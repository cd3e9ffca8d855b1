"""The dashboard: server-rendered pages and small scripts, over the same service functions as the API."""
