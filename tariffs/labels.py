from django.utils.translation import gettext as _

from tariffs.charges import Charge, Kind


def describe(charge: Charge) -> str:
    if charge.name:
        return charge.name
    return {
        Kind.ENERGY: _("Electricity from the community"),
        Kind.GIFT_RECEIVED: _("Electricity received as a gift (Zero)"),
        Kind.BASE_FEE: _("Base fee"),
        Kind.SERVICE_FEE: _("Service fee"),
        Kind.GIFT_SERVICE_FEE: _("Service fee on the gift"),
        Kind.POOL: _("Contribution to the members’ pool"),
        Kind.EXTRA: _("Surcharge"),
        Kind.MEMBERSHIP_FEE: _("Membership fee"),
        Kind.FEED_IN: _("Electricity supplied to the community"),
        Kind.GIFT_GIVEN: _("Electricity given away (Zero)"),
        Kind.BLOCKED: _("Tax reserve"),
    }[charge.kind]
