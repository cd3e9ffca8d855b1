"""The service's commands, which `netwright.cli` loads when one is named."""
