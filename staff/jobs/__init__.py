"""Long work with a status: its kinds, and how it is started and run."""
