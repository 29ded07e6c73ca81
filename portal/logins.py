"""The log-in that belongs to an e-mail address."""

from allauth.account.models import EmailAddress
from django.db import transaction

from members.models import User


@transaction.atomic
def login_for(email: str, password: str | None = None) -> User:
    """Find or make the log-in of an address whose owner has just proved that it is theirs.

    A password that is already set stays. Nobody is signed in here: that is left to allauth, which asks
    for the second factor.
    """
    email = email.strip().lower()
    user = User.objects.filter(email__iexact=email).first() or User.objects.create_user(email)
    if password and not user.has_usable_password():
        user.set_password(password)
        user.save(update_fields=["password"])
    EmailAddress.objects.update_or_create(
        user=user, email=email, defaults={"verified": True, "primary": True}
    )
    return user
