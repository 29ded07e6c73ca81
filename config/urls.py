from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from portal.auth.views import admin_login

urlpatterns = [
    path("", include("portal.urls")),
    path("admin/login/", admin_login, name="admin-login"),
    path(
        "admin/password_change/",
        RedirectView.as_view(pattern_name="account_change_password"),
        name="admin-password",
    ),
    path("admin/", include("backoffice.urls")),
    path("admin/", admin.site.urls),
]
