import pytest

from backoffice.setupfile.loading import load_setup
from core.errors import Refused
from membership.models import LegalText
from membership.topups import top_up_choices
from tests.membership.factories import applicant


def test_settings_and_texts_load_and_an_agreed_version_stays(club):
    file = f'''
[operator]
first_top_up_eur = 30
larger_top_up_eur = 0

[[legal_text]]
kind = "statutes"
version = 1
text = "Allgemein"

[[legal_text]]
kind = "statutes"
community = "{club.code}"
version = 1
text = """§ 1 Name

§ 2 Zweck"""
'''
    for _repeat in range(2):
        load_setup("verein.toml", file.encode())
    assert top_up_choices(1) == [30]
    assert LegalText.objects.count() == 2
    assert applicant().consents.get(kind="statutes").text.text == "§ 1 Name\n\n§ 2 Zweck"
    with pytest.raises(Refused, match="Publish a new one"):
        load_setup("verein.toml", file.replace("Zweck", "Ziel").encode())
