"""Two members in two communities, each with a log-in, a settled day and an invoice. And who visits them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from django.test import Client
from django.urls import reverse

from members.logins import login_for
from members.models import User
from tests import factories as f
from tests.billing.club import Club
from tests.staff.people import staff_user

PASSWORD = "a long invented phrase"
DAY = date(2024, 4, 30)


class Household:
    def __init__(self, name, street, iban):
        self.club = Club(first_day=DAY, last_day=None)
        self.community, self.participation = self.club.community, self.club.consumer
        self.member, self.point, self.day = self.participation.member, self.participation.point, DAY
        self.user = login_for(f"{name.split()[-1].lower()}@example.org", PASSWORD)
        vars(self.member).update(
            name=name, street=street, iban=iban, email=self.user.email, user_id=self.user.pk
        )
        self.member.save()
        self.club.share(10, self.day)
        self.club.settle()
        self.club.close()
        self.document = self.member.documents.get()
        neighbour = self.club.producer
        self.secrets = [name, street, iban, self.user.email, self.point.number]
        self.staff = staff_user("staff", self.community, password=PASSWORD)
        self.neighbours_secrets = [neighbour.member.name, neighbour.point.number]


class World:
    def __init__(self):
        self.clients = {}
        self.operator = f.OperatorFactory()
        self.member = Household("Mira Eigenbrot", "Amselgasse 11", "AT483200000012345864")
        self.other = Household("Otto Fremdling", "Zeisigweg 22", "AT026000000001349870")
        self.staff = User.objects.create_superuser("staff@example.org", PASSWORD)
        self.auditor = staff_user("auditor", password=PASSWORD)

    def client_of(self, role):
        if role not in self.clients:
            self.clients[role] = Client(raise_request_exception=False)
            ROLES[role].sign_in(self.clients[role], self)
        return self.clients[role]

    def secrets_except(self, own=None):
        households = (self.member, self.other)
        return [secret for each in households for secret in each.neighbours_secrets] + [
            secret for each in households if each is not own for secret in each.secrets
        ]


def sign_in(client, user):
    """With the password given once more, so that the pages which ask for it are walked too."""
    client.force_login(user)
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})


@dataclass(frozen=True)
class Role:
    sign_in: Callable  # (client, world)
    must_not_see: Callable  # (world) -> texts


# A new role goes here, and into the sets of table.py that it belongs to.
ROLES = {
    "stranger": Role(lambda client, world: None, lambda world: world.secrets_except()),
    "member": Role(
        lambda client, world: sign_in(client, world.member.user),
        lambda world: world.secrets_except(world.member),
    ),
    "other": Role(
        lambda client, world: sign_in(client, world.other.user),
        lambda world: world.secrets_except(world.other),
    ),
    "staff": Role(lambda client, world: sign_in(client, world.staff), lambda world: []),
    "auditor": Role(lambda client, world: sign_in(client, world.auditor), lambda world: []),
    "members_staff": Role(
        lambda client, world: sign_in(client, world.member.staff),
        lambda world: world.other.secrets + world.other.neighbours_secrets,
    ),
    "others_staff": Role(
        lambda client, world: sign_in(client, world.other.staff),
        lambda world: world.member.secrets + world.member.neighbours_secrets,
    ),
}
