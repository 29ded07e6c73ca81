"""Settings of the REST API. Only dotted paths, since settings import no app."""

ENUMS = {
    "AccountKind": "accounts.models.Account.Kind",
    "BatchItemState": "banking.models.BatchItem.State",
    "BatchKind": "banking.models.Batch.Kind",
    "BatchState": "banking.models.Batch.State",
    "CommunityKind": "members.models.Community.Kind",
    "ConversationState": "eda.models.Conversation.State",
    "DifferenceKind": "eda.models.Difference.Kind",
    "MessageState": "eda.models.Message.State",
    "EntryKind": "accounts.models.Entry.Kind",
    "EnrolmentStatus": "membership.models.Enrolment.Status",
    "FindingKind": "api.resources.findings.KINDS",
    "GrantedRole": "api.resources.logins.GRANTED",
    "GridRequestKind": "membership.models.GridRequest.Kind",
    "GridRequestState": "membership.models.GridRequest.State",
    "InvoiceKind": "api.resources.invoices.KINDS",
    "JobState": "staff.models.Job.State",
    "LegalTextKind": "membership.models.LegalText.Kind",
    "LevyKind": "tariffs.models.Levy.Kind",
    "LineKind": "api.resources.invoices.LINE_KINDS",
    "LowCreditState": "billing.models.CreditEpisode.State",
    "Package": "membership.data.Package",
    "RateKind": "tariffs.models.Rate.Kind",
    "TaxStatus": "meteringpoints.models.TaxStatus.Status",
    "Vat": "members.models.VatStatus.Status",
}

FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["api.access.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["api.access.WithinScope"],
    "DEFAULT_THROTTLE_CLASSES": ["api.access.Requests"],
    "DEFAULT_PARSER_CLASSES": ["api.parsing.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "api.parsing.AlwaysJSON",
    "DEFAULT_PAGINATION_CLASS": "api.paging.Pages",
    "PAGE_SIZE": 100,
    "DEFAULT_SCHEMA_CLASS": "api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "api.errors.answer",
}

SCHEMA = {
    "TITLE": "Teilstrom API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Send a token as `Authorization: Bearer TOKEN`. Money and energy are decimal strings. Days are "
        "Vienna days, and a last day is included. Communities and tariffs are named by their code, "
        "members and metering points by their number."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {f"{name}Enum": path for name, path in ENUMS.items()},
}
