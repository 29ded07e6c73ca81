"""The night's steps in their order. Each begins when all parts of the one before are finished."""

from django.utils.translation import gettext_lazy as _

from nightly.steps import bank, books, grid, letters, people
from nightly.steps.base import Step

_IN_ORDER = (
    Step("fetch", _("Fetch EDA messages"), grid.fetch),
    Step("bank", _("Import statements from the inbox"), bank.import_inbox),
    Step("membership", _("Move applications on"), people.advance_members),
    Step("gifts", _("Fulfil gift wishes"), people.fulfil_gift_wishes),
    Step("settle", _("Settle days"), books.settle_batch, books.plan_settling, "billing"),
    Step("ask", _("Ask for missing values"), grid.ask_for_missing, grid.plan_asking),
    Step("lists", _("Ask for lists of points"), grid.ask_for_lists, grid.plan_asking),
    Step("fees", _("Charge membership fees"), books.charge_due_fees, queue="billing"),
    Step("guard", _("Watch for low credit"), people.watch_credit, queue="billing"),
    Step("send", _("Send requests to grid operators"), grid.send),
    Step("close", _("Close months and issue corrections"), books.close, books.plan_closing, "billing"),
    Step("payouts", _("Draft the payouts"), bank.draft_payouts, queue="billing"),
    Step("debits", _("Draft the debits"), bank.draft_debits, queue="billing"),
    Step("sheets", _("Announce tariff changes"), letters.announce_sheets),
    Step(
        "documents", _("Write documents and their mails"), letters.finish, letters.plan_documents, "documents"
    ),
    Step("mail", _("Send the outbox"), letters.send_outbox, queue="mail"),
    Step("verify", _("Verify the books"), books.verify_books, queue="billing"),
    Step("digest", _("Tell staff what waits"), letters.send_digests, queue="mail"),
)
STEPS = {step.name: step for step in _IN_ORDER}
