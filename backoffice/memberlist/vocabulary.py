"""How people head the columns of a member list and word its choices. Case and punctuation do not count."""

from core.headers import Aliases
from meteringpoints.readers.table import POINT_HEADINGS

HEADINGS: Aliases = {
    "member": (
        "member number", "member no", "Mitglied", "Mitgliedsnummer", "Mitgliedsnr", "Mitgliedernummer",
        "Mitgliedernr", "Mitglied Nr", "Mitgl Nr", "Kundennummer", "Nummer", "Nr",
    ),
    "name": ("last name", "surname", "Nachname", "Familienname", "Zuname", "Mitgliedsname", "Name/Firma"),
    "first_name": ("Vorname",),
    "email": ("email address", "Mail", "E-Mail-Adresse", "Mailadresse"),
    "phone": ("Telefon", "Telefonnummer", "Tel"),
    "street": ("address", "Straße", "Straße und Hausnummer", "Straße/Nr", "Adresse", "Anschrift"),
    "house_number": ("Hausnummer", "Hausnr"),
    "postcode": ("postal code", "zip", "PLZ", "Postleitzahl"),
    "town": ("city", "Ort", "Wohnort", "Stadt"),
    "iban": (),
    "account_holder": ("Kontoinhaber", "Kontoinhaberin"),
    "uid": ("VAT ID", "UID-Nummer", "UID-Nr", "USt-ID", "USt-IdNr"),
    "metering_point": POINT_HEADINGS,
    "direction": ("Richtung", "Energierichtung"),
    "site": ("site address", "Standort", "Anlagenadresse", "Anlagenstandort"),
    "rid": (),
    "grid_level": ("Netzebene", "NE"),
    "plant": ("plant type", "Anlage", "Anlagentyp", "Anlagenart", "Erzeugungsart", "Art der Anlage"),
    "capacity_kw": (
        "capacity", "Leistung", "Leistung kW", "Leistung in kW", "Leistung kWp", "Engpassleistung",
        "Engpassleistung kW", "kW", "kWp",
    ),
    "full_feed_in": ("Volleinspeisung", "Volleinspeiser"),
    "tax_status": ("Steuerstatus", "USt-Status", "Besteuerung"),
    "community": ("Gemeinschaft", "Energiegemeinschaft", "Verein", "Zweigverein", "EEG"),
    "tariff": ("Tarif",),
    "active_from": (
        "from", "first day", "aktiv ab", "aktiv von", "aktiv seit", "gültig ab", "Teilnahme ab", "ab", "von",
        "Beginn", "erster Tag",
    ),
    "active_to": ("to", "last day", "aktiv bis", "gültig bis", "Teilnahme bis", "bis", "Ende", "letzter Tag"),
    "factor": ("Faktor", "Faktor in %", "Teilnahmefaktor", "Teilnahmefaktor in %"),
    "static_share": ("static share percent", "statischer Anteil", "statischer Anteil in %", "Anteil"),
    "notice_months": ("notice", "Kündigungsfrist", "Kündigungsfrist in Monaten", "Kündigungsfrist Monate"),
    "opening_balance": (
        "opening balance EUR", "Anfangssaldo", "Anfangssaldo EUR", "Anfangssaldo in EUR", "Eröffnungssaldo",
        "Saldovortrag", "Anfangsguthaben", "Startguthaben",
    ),
    "balance_on": ("Stichtag", "Saldo am", "Saldo per"),
}  # fmt: skip

# Beside a whole member list, these shorter words could be a mere note, which must not become money.
BALANCE_HEADINGS: Aliases = {
    "member": HEADINGS["member"],
    "opening_balance": (*HEADINGS["opening_balance"], "balance", "Saldo", "Guthaben", "Kontostand"),
    "balance_on": (*HEADINGS["balance_on"], "day", "date", "Tag", "Datum"),
}

CHOICES: dict[str, Aliases] = {
    "direction": {
        "consumption": ("consumer", "Verbrauch", "Verbraucher", "Bezug", "Bezieher"),
        "generation": ("producer", "feed-in", "Erzeugung", "Erzeuger", "Einspeisung", "Einspeiser"),
    },
    "plant": {
        "pv": ("solar", "photovoltaics", "Photovoltaik", "Fotovoltaik", "PV-Anlage", "Sonne"),
        "wind": ("Windkraft", "Windrad"),
        "hydro": ("Wasser", "Wasserkraft", "Kleinwasserkraft"),
        "other": ("Sonstige", "Sonstiges", "andere", "Biomasse", "Biogas"),
    },
    "tax_status": {
        "private": ("privat", "Privatperson", "Kleinunternehmer", "Kleinunternehmen"),
        "business": ("Unternehmen", "Unternehmer", "Firma", "Gewerbe", "gewerblich"),
        "farmer": ("Landwirt", "Landwirtin", "Landwirtschaft", "pauschaliert", "pauschalierter Landwirt"),
    },
    "full_feed_in": {
        "yes": ("y", "true", "1", "x", "ja", "j", "wahr", "voll", "Volleinspeisung"),
        "no": ("n", "false", "0", "nein", "falsch", "Überschuss", "Überschusseinspeisung"),
    },
}
