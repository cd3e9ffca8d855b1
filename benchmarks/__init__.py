"""Speed and quality measurements, kept apart from the tests."""
