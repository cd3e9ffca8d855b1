"""What the tests of several algorithms share."""
