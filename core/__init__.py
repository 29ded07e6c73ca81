"""What every app needs: Vienna days, units, files, tables and the base of all commands."""
