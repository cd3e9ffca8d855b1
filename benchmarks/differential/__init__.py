"""The differential campaign: random instances, large enough for the native searches, solved in ways that must agree."""
