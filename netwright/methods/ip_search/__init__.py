"""IP search: good designs fast on large networks, with a bound."""
