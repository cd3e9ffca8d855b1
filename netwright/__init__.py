"""Fixed-charge network design."""
