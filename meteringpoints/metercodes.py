"""The meter codes and the namespace of ConsumptionRecord messages."""

from meteringpoints.readings import Code

NAMESPACE_STEM = "http://www.ebutilities.at/schemata/customerprocesses/consumptionrecord/"

# Only the whole code tells the direction: 2.9.0 also occurs on consumers, and G.01 on both sides.
METER_CODES = {
    "1-1:1.9.0 G.01": ("consumption", Code.MEASURED),
    "1-1:1.9.0 G.01T": ("consumption", Code.FACTORED),
    "1-1:2.9.0 G.02": ("consumption", Code.OFFERED),
    "1-1:2.9.0 G.03": ("consumption", Code.BOUGHT),
    "1-1:2.9.0 G.03R": ("consumption", Code.RENEWABLE),
    "1-1:2.9.0 G.01": ("generation", Code.MEASURED),
    "1-1:2.9.0 G.01T": ("generation", Code.FACTORED),
    "1-1:2.9.0 P.01": ("generation", Code.SURPLUS),
    "1-1:2.9.0 P.01T": ("generation", Code.FACTORED_SURPLUS),
}
