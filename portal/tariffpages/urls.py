from django.urls import path

from portal.tariffpages import views

urlpatterns = [
    path("", views.tariffs, name="tariffs"),
    path("rechner/", views.calculator, name="tariff-calculator"),
    path("blatt/<int:sheet_id>.pdf", views.sheet_pdf, name="tariff-pdf"),
]
