from django.urls import path

from backoffice.site import entrance, pages

urlpatterns = [
    path("start/", entrance.first_user, name="admin-first-user"),
    path("invitation/<str:token>/", entrance.invitation, name="admin-invitation"),
    *pages.urlpatterns(),
]
