"""The look of the back office."""

from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

_GREENS = {
    50: "#f1f8f4", 100: "#e5f1eb", 200: "#c2e0d2", 300: "#94c8b1", 400: "#5ea98a", 500: "#2e8466",
    600: "#1f6b52", 700: "#1a5c46", 800: "#164f3d", 900: "#113d2f", 950: "#0a261d",
}  # fmt: skip

UNFOLD = {
    "SITE_TITLE": "Teilstrom",
    "SITE_HEADER": "Teilstrom",
    "SITE_SYMBOL": "bolt",
    "SITE_URL": None,
    "ACCOUNT": {
        "navigation": [
            {"title": _("Change password"), "link": reverse_lazy("account_change_password")},
            {"title": _("Two-step log-in"), "link": reverse_lazy("mfa_index")},
        ]
    },
    "SITE_FAVICONS": [{"rel": "icon", "href": "/static/site/logo.svg"}],
    "THEME": "light",
    "COLORS": {"primary": {str(weight): colour for weight, colour in _GREENS.items()}},
    "STYLES": ["/static/backoffice/admin.css"],
    "SCRIPTS": ["/static/backoffice/admin.js"],
}
