from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from allocation.findings import day_warnings
from allocation.models import Finding
from billing.settlement import batches, settle
from billing.waiting import waiting_days
from billing.wishedgifts import fulfil_wishes
from core import commands
from core.days import list_days, vienna_today
from members.models import Community


class Command(commands.Command):
    help = "Audit, allocate, price and post every day that is new or has changed."
    prints_rows = True

    def run(self, **options: Any) -> None:
        today = vienna_today()
        fulfil_wishes()
        work = batches(today=today)
        with self.progress(_("Settling")) as progress:
            count = settle(today=today, progress=progress)
        self.say(ngettext("%(count)d day settled.", "%(count)d days settled.", count) % {"count": count})

        for community in Community.objects.filter(pk__in={community_id for community_id, _days in work}):
            days = [day for community_id, days in work if community_id == community.pk for day in days]
            for warning in day_warnings(community, days):
                self.say(warning)
        mismatches = Finding.objects.filter(kind=Finding.Kind.MISMATCH).values_list(
            "community__code", flat=True
        )
        for code in mismatches.distinct().order_by("community__code"):
            self.say(
                _(
                    "%(community)s: the grid operator's figures differ from ours. "
                    "See `teilstrom export findings --community %(community)s`."
                )
                % {"community": code}
            )

        waits = waiting_days()
        if waits:
            self.say(_("These days must wait:"))
        for wait in waits:
            self.say(f"  {wait}")
        if options["format"] != "table":
            self.print_rows(
                ["community", "member", "metering_point", "days", "cause"],
                [
                    {
                        "community": wait.community.code,
                        "member": wait.member.number,
                        "metering_point": wait.point.number,
                        "days": list_days(wait.days),
                        "cause": wait.cause,
                    }
                    for wait in waits
                ],
            )
