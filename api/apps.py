from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "api"
    verbose_name = "API"

    def ready(self) -> None:
        from api.tokens import forget
        from billing.privacy.signals import member_erased
        from staff.changes import record

        member_erased.connect(forget)
        record(self.get_model("Token"), hidden=["sha256", "last_used_at"])
