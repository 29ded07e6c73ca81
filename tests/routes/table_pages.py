from tests.routes.table import MEMBERS, OWNER, Route


def the_members_day(world):
    return {"ansicht": "tag", "datum": world.member.day}


ROUTES = [
    Route("portal-overview", MEMBERS),
    Route("portal-energy", MEMBERS),
    Route("portal-energy", MEMBERS, query=the_members_day),
    Route("portal-energy-csv", MEMBERS, query=the_members_day),
    Route("portal-account", MEMBERS, query=the_members_day),
    Route("portal-account-day", MEMBERS, query=the_members_day),
    Route("portal-documents", MEMBERS),
    Route("portal-document", OWNER, kwargs=lambda world: {"document_id": world.member.document.pk}),
]
