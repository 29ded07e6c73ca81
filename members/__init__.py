"""The operator, its communities, their members and log-ins."""
