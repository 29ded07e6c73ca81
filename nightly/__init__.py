"""The night: all work that needs no person, as steps whose state is kept in rows."""
