"""Joining and leaving: applications, consents, enrolments and requests to the grid operator."""
