"""Valid inequalities that several algorithms separate."""
