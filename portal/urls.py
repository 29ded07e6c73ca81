from django.urls import include, path

from portal import views

urlpatterns = [
    path("", views.welcome, name="welcome"),
    path("mitglied-werden/", include("portal.signup.urls")),
    path("tarife/", include("portal.tariffpages.urls")),
    path("portal/", include("portal.pages.urls")),
    path("portal/", include("portal.selfservice.urls")),
    path("portal/", include("portal.auth.urls")),
    path("portal/mitgliedschaft-wechseln/", views.switch_member, name="switch-member"),
]
