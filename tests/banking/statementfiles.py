"""Small invented statements."""

from datetime import date
from decimal import Decimal

from accounts.models import Account
from banking.statements.importing import import_statements
from billing.verification import verify
from core.inputs import InputFile
from core.units import from_millionths

OWN = "AT611904300234573201"
PAYER, STRANGER = "AT483200000012345864", "DE89370400440532013000"
TODAY = date(2026, 12, 1)
_TAGS = {"053": "Stmt", "054": "Ntfctn", "052": "Rpt"}


def _signed(eur):
    amount = Decimal(eur)
    return f'<Amt Ccy="EUR">{abs(amount)}</Amt><CdtDbtInd>{"DBIT" if amount < 0 else "CRDT"}</CdtDbtInd>'


def item(eur=None, *, text="", iban=PAYER, name="Maria Muster", e2e="NOTPROVIDED", more=""):
    return (
        f"<TxDtls><Refs><EndToEndId>{e2e}</EndToEndId></Refs>{_signed(eur) if eur else ''}<RltdPties>"
        f"<Dbtr><Pty><Nm>{name}</Nm></Pty></Dbtr><DbtrAcct><Id><IBAN>{iban}</IBAN></Id></DbtrAcct>"
        f"</RltdPties><RmtInf><Ustrd>{text}</Ustrd></RmtInf>{more}</TxDtls>"
    )


def entry(eur, day=3, *, ref="NOTPROVIDED", items=None, batch="", status="BOOK", **details):
    inner = "".join([item(**details)] if items is None else items)
    return (
        f"<Ntry>{_signed(eur)}<Sts><Cd>{status}</Cd></Sts><BookgDt><Dt>2026-11-{day:02}</Dt></BookgDt>"
        f"<AcctSvcrRef>{ref}</AcctSvcrRef><NtryDtls><Btch><PmtInfId>{batch}</PmtInfId></Btch>{inner}"
        "</NtryDtls></Ntry>"
    )


def camt(*entries, kind="053", number="1", iban=OWN, balances=(), days=(3, 3)):
    stated = "".join(
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{_signed(eur)}"
        f"<Dt><Dt>2026-11-{day:02}</Dt></Dt></Bal>"
        for code, eur, day in zip(("OPBD", "CLBD"), balances, days, strict=False)
    )
    return (
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.08"><Message><{_TAGS[kind]}>'
        f"<Id>{number}</Id><Acct><Id><IBAN>{iban}</IBAN></Id></Acct>{stated}{''.join(entries)}"
        f"</{_TAGS[kind]}></Message></Document>"
    ).encode()


def elba(*rows):
    return "".join(f'03.11.2026;"{text}";03.11.2026;{eur};EUR;\n' for eur, text in rows).encode()


def take(*contents, **options):
    files = [InputFile.of(f"auszug-{index}", content) for index, content in enumerate(contents)]
    return import_statements(files, today=TODAY, **options)


def results(*contents):
    imported = take(*contents)
    assert imported.refusals == [] == verify()
    return [row["result"] for row in imported.rows]


def held_by(kind, **owner):
    accounts = Account.objects.filter(kind=kind, **owner)
    return from_millionths(sum(accounts.values_list("balance_ueur", flat=True)))
