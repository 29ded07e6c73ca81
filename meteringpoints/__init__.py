"""Metering points, their participations and their quarter-hour series."""
