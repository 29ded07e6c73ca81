import pytest
from django.test import Client
from django.urls import reverse

from tests.factories import CommunityFactory, OperatorFactory, SheetFactory
from tests.staff.people import staff_user


class Desk:
    """Someone of staff at the admin."""

    def __init__(self, *role):
        self.user, self.client = staff_user(*role), Client()
        self.client.force_login(self.user)

    def url(self, row, name, *, listed=False):
        return reverse(
            f"admin:{row._meta.app_label}_{row._meta.model_name}_{name}", args=[] if listed else [row.pk]
        )

    def page(self, row):
        return self.client.get(self.url(row, "change"))

    def found(self, model, **query):
        return list(
            self.client.get(self.url(model, "changelist", listed=True), query).context["cl"].result_list
        )

    def send(self, row, operation, **typed):
        """The form as it is filled in, with what is typed. A model stands for its list."""
        url = self.url(row, f"do_{operation}", listed=isinstance(row, type))
        form = self.client.get(url).context["form"]
        shown = {each.name: each.value() for each in form if each.value() not in (None, False)}
        return self.client.post(url, shown | typed)

    def do(self, row, operation, **typed):
        response = self.send(row, operation, **typed)
        assert response.status_code == 302, response.context["form"].errors

    def refused(self, row, operation, **typed):
        return " ".join(
            text
            for each in self.send(row, operation, **typed).context["form"].errors.values()
            for text in each
        )

    def do_all(self, rows, operation, **typed):
        chosen = {"action": operation, "_selected_action": [row.pk for row in rows], "confirmed_operation": 1}
        self.client.post(self.url(rows[0], "changelist", listed=True), chosen | typed)


@pytest.fixture
def club(db):
    SheetFactory()
    SheetFactory(tariff__side="producer")
    OperatorFactory(admits_automatically=True)
    return CommunityFactory(name="EEG Musterthal")


@pytest.fixture
def beg(club):
    return CommunityFactory(kind="beg", name="BEG Musterland")


@pytest.fixture
def boss(club):
    return Desk("operator")


@pytest.fixture
def treasurer(club):
    return Desk("staff", club)
