"""Forms and pages of the admins for members, points, enrolments and gifts."""
