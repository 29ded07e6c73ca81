from django.urls import path

from portal.signup import confirmation, status, steps

urlpatterns = [
    path("", steps.person, name="signup"),
    path("zaehlpunkte/", steps.points, name="signup-points"),
    path("zaehlpunkte/<int:slot>/", steps.point, name="signup-point"),
    path("paket/", steps.package, name="signup-package"),
    path("tarif/", steps.tariff, name="signup-tariff"),
    path("konto/", steps.bank, name="signup-bank"),
    path("zustimmung/", steps.consents, name="signup-consents"),
    path("pruefen/", steps.summary, name="signup-summary"),
    path("gesendet/", confirmation.sent, name="signup-sent"),
    path("bestaetigen/<str:token>/", confirmation.confirm, name="signup-confirm"),
    path("rechtstext/<int:text_id>/", confirmation.legal_text, name="legal-text"),
    path("status/", status.status, name="signup-status"),
    path("beitrittserklaerung.pdf", status.declaration_pdf, name="signup-declaration"),
]
