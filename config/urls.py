from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from api.memberpage import own_tokens, revoke_own_token
from portal.auth.views import admin_login
from portal.selfservice.changes import self_service

urlpatterns = [
    path("", include("portal.urls")),
    path("api/", include("api.urls")),
    # Joined here, since the portal and the API do not import each other.
    path("portal/profil/api/", self_service(own_tokens), name="portal-api-tokens"),
    path(
        "portal/profil/api/<int:pk>/beenden/", self_service(revoke_own_token), name="portal-api-token-revoke"
    ),
    path("admin/login/", admin_login, name="admin-login"),
    path(
        "admin/password_change/",
        RedirectView.as_view(pattern_name="account_change_password"),
        name="admin-password",
    ),
    path("admin/", include("backoffice.urls")),
    path("admin/", admin.site.urls),
]
