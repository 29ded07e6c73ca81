"""How the EDA portal's report names its series."""

from meteringpoints.readings import Code

SHEET_TITLE = "Energiedaten"

LABELS = {
    ("consumption", Code.MEASURED): "Gesamtverbrauch lt. Messung",
    ("consumption", Code.FACTORED): "Verbrauch lt. Messung entsprechend dem Teilnahmefaktor",
    ("consumption", Code.OFFERED): "Anteil gemeinschaftliche Erzeugung",
    ("consumption", Code.BOUGHT): "Eigendeckung gemeinschaftliche Erzeugung",
    ("consumption", Code.RENEWABLE): "Eigendeckung aus erneuerbarer Energie",
    ("generation", Code.MEASURED): "Gesamte gemeinschaftliche Erzeugung",
    ("generation", Code.FACTORED): "Erzeugung lt. Messung entsprechend dem Teilnahmefaktor",
    ("generation", Code.SURPLUS): "Gesamt/Überschusserzeugung, Gemeinschaftsüberschuss",
    ("generation", Code.FACTORED_SURPLUS): "Restüberschuss bei EG und je ZP",
}
"""The beginning of each label, by direction and code. What follows it differs between layouts."""
