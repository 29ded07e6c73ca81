from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "api"
    verbose_name = "API"

    def ready(self) -> None:
        from staff.changes import record

        record(self.get_model("Token"), hidden=["sha256", "last_used_at"])
