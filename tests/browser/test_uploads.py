from django.urls import reverse

from tests import factories as f
from tests.routes.world import PASSWORD
from tests.staff.people import staff_user

PAGES = (
    "admin-upload",
    "admin-bank-upload",
    "admin:eda_message_do_upload",
    "admin:membership_legaltext_do_publish",
)
TYPED = "form => [...new FormData(form)].filter(([name, value]) => typeof value === 'string')"


def test_choosing_a_file_changes_no_other_field(desktop, log_in, complaints):
    f.OperatorFactory()
    log_in(desktop, staff_user("operator", password=PASSWORD).email, PASSWORD)
    for name in PAGES:
        desktop.goto(reverse(name))
        forms = desktop.locator("form:has([type=file])").all()
        assert forms, name
        for form in forms:
            before = form.evaluate(TYPED)
            form.locator("[type=file]").set_input_files({"name": "a.csv", "mimeType": "", "buffer": b"a"})
            assert form.evaluate(TYPED) == before, name
    assert complaints == []
