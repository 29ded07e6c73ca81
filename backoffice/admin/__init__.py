"""The back office, a module for each subject. Importing a module registers its pages."""

import pkgutil
from importlib import import_module

from django.contrib import admin

FOREIGN_APPS = ("account", "auditlog", "auth", "mfa")

# Their admins would answer to Django's permissions instead of the role.
admin.site.unregister([model for model in admin.site._registry if model._meta.app_label in FOREIGN_APPS])

for module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{module.name}")
