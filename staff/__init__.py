"""What the admin and the API share: roles, scopes, jobs and the record of changes."""
