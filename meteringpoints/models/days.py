from django.db import models

from members.models import Community


class CommunityDay(models.Model):
    """The unit of work, and its lock. It exists once there is anything to settle for that day."""

    community = models.ForeignKey(Community, models.PROTECT, related_name="days", db_index=False)
    day = models.DateField()
    changed = models.BooleanField(default=True)
    # Set where time alone will change the result, as when provisional values lapse.
    recheck_on = models.DateField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_community_day", fields=["community", "day"])]
        indexes = [models.Index(name="changed_days", fields=["day"], condition=models.Q(changed=True))]
