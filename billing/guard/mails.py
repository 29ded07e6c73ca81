"""The guard's mails. Each is keyed by its episode, and so goes out once."""

from datetime import date
from decimal import Decimal

from banking.models import Mandate
from billing.guard.standing import Standing, Thresholds
from billing.models import CreditEpisode
from core import filestore
from core.epc import epc_qr_png
from core.units import from_millionths, rounded_eur
from members.mail import Composer, Mail, queue_and_send
from members.models import Operator
from members.references import payment_reference


class Mails:
    """Collects the mails of one run, with no query for each."""

    def __init__(self, limits: Thresholds) -> None:
        self._limits, self._composer = limits, Composer()
        self._operator = Operator.objects.exclude(iban="").first()
        self._mails: list[Mail] = []

    def remind(self, episode: CreditEpisode, standing: Standing, mandate: Mandate | None) -> None:
        top_up = mandate and from_millionths(mandate.top_up_ueur)
        amount = standing.suggested_eur(self._limits)
        self._add("low_credit", episode, amount, reach=standing.reach, top_up=top_up)

    def suspended(self, episode: CreditEpisode, standing: Standing, last_day: date) -> None:
        self._add("suspension", episode, standing.suggested_eur(self._limits), last_day=last_day)

    def readmitted(self, episode: CreditEpisode, *, needs_consent: bool) -> None:
        self._add("readmission", episode, None, needs_consent=needs_consent)

    def remind_of_debt(self, episode: CreditEpisode) -> None:
        self._add("debt", episode, rounded_eur(-episode.left_ueur))

    def send(self) -> None:
        queue_and_send(self._mails)

    def _add(self, template: str, episode: CreditEpisode, amount: Decimal | None, **context: object) -> None:
        member, files = episode.member, []
        context |= {"amount": amount, "limits": self._limits}
        if amount and self._operator and member.email:
            payee, iban = self._operator.account_holder or self._operator.name, self._operator.iban
            reference = payment_reference(member.number)
            context["transfer"] = {"payee": payee, "iban": iban, "reference": reference}
            files.append(("Zahlen-mit-Code.png", filestore.store(epc_qr_png(payee, iban, amount, reference))))
        key = f"{template}:{episode.pk}"
        self._mails.append(self._composer.compose(key, member.email, template, context, member, files))
