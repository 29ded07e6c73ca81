from membership.data import Package
from membership.models.applications import Application, Consent, LegalText
from membership.models.enrolments import Enrolment, GridRequest

__all__ = ["Application", "Consent", "Enrolment", "GridRequest", "LegalText", "Package"]
