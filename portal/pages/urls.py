from django.urls import path

from portal.pages import account, documents, energy, overview

urlpatterns = [
    path("", overview.overview, name="portal-overview"),
    path("energie/", energy.energy, name="portal-energy"),
    path("energie/werte.csv", energy.download, name="portal-energy-csv"),
    path("konto/", account.account, name="portal-account"),
    path("konto/tag/", account.day, name="portal-account-day"),
    path("dokumente/", documents.documents, name="portal-documents"),
    path("dokumente/<int:document_id>.pdf", documents.pdf, name="portal-document"),
]
