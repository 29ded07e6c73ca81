"""Running an installation: backups, the health check and the log of requests."""
