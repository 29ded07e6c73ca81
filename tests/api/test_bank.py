from django.core.files.uploadedfile import SimpleUploadedFile

from tests.api.client import Api
from tests.banking.statementfiles import camt, entry, held_by
from tests.factories import CommunityFactory, MemberFactory


def test_uploads_a_statement_and_assigns_its_line(api):
    MemberFactory(number="1001")
    job = api.upload("jobs/import-bank/", files=SimpleUploadedFile("auszug.xml", camt(entry("25"))))
    assert job["result"]["data"]["entries"][0]["result"] == "waiting"
    (line,) = api.rows("bank-lines/", state="waiting")
    api.post(f"bank-lines/{line['id']}/assign/", 400)
    assert api.post(f"bank-lines/{line['id']}/assign/", member="1001")["member"] == "1001"
    api.post(f"bank-lines/{line['id']}/unassign/")
    api.post(f"bank-lines/{line['id']}/assign/", operator_account="bank_charges")
    assert (held_by("member"), held_by("bank_charges")) == (0, 25)


def test_a_communitys_token_sees_no_bank_line(api):
    Api(can_write=True, communities=[CommunityFactory()]).get("bank-lines/", 403)
