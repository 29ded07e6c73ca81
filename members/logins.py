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
    record_address(user)
    return user


def record_address(user: User) -> None:
    """Make the log-in's address the one that allauth holds as confirmed."""
    if not EmailAddress.objects.filter(user=user, email=user.email, verified=True, primary=True).exists():
        with transaction.atomic():
            EmailAddress.objects.filter(user=user).delete()
            EmailAddress.objects.filter(email=user.email, verified=True).delete()
            EmailAddress.objects.create(user=user, email=user.email, verified=True, primary=True)
