"""What every route shares: errors, pages, request bodies and middleware."""
