from django.db import models

from membership.models import Application


class Declaration(models.Model):
    """The PDF of an application that was confirmed online. It is blank until the PDF is made and queued."""

    application = models.OneToOneField(Application, models.CASCADE, related_name="declaration")
    sha256 = models.CharField(max_length=64, blank=True)
