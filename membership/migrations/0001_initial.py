import django.core.validators
import django.db.models.deletion
import django.db.models.functions.comparison
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("meteringpoints", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Application",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("submission", models.CharField(editable=False, max_length=64, unique=True)),
                ("email", models.EmailField(db_index=True, max_length=254, verbose_name="e-mail address")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("form", models.JSONField(editable=False)),
                (
                    "top_up_eur",
                    models.DecimalField(decimal_places=2, max_digits=9, verbose_name="first top-up in EUR"),
                ),
                ("submitted_at", models.DateTimeField(verbose_name="submitted at")),
                ("expires_at", models.DateTimeField(verbose_name="to be confirmed by")),
                ("confirmed_at", models.DateTimeField(blank=True, null=True, verbose_name="confirmed at")),
                (
                    "member",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="application",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "application",
                "verbose_name_plural": "applications",
            },
        ),
        migrations.CreateModel(
            name="Enrolment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="participation factor in %"
                    ),
                ),
                (
                    "static_share_percent",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=7,
                        null=True,
                        verbose_name="static share in %",
                    ),
                ),
                (
                    "factor_is_chosen",
                    models.BooleanField(default=False, verbose_name="factor fixed by the member or staff"),
                ),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="created at"),
                ),
                (
                    "package",
                    models.CharField(
                        choices=[("regional", "Regional package"), ("austria", "Austria package")],
                        max_length=8,
                        verbose_name="package",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("top_up", "waiting for the top-up"),
                            ("side_agreement", "waiting for the side agreement"),
                            ("staff", "being checked"),
                            ("waiting_list", "on the waiting list"),
                            ("beyond_quota", "beyond the quota"),
                            ("grid_consent", "waiting for consent at the grid operator"),
                            ("active", "taking part"),
                            ("suspended", "suspended"),
                            ("ended", "ended"),
                            ("refused", "not possible"),
                            ("refunded", "not possible, and refunded"),
                        ],
                        db_index=True,
                        default="top_up",
                        max_length=14,
                        verbose_name="status",
                    ),
                ),
                ("form", models.JSONField(editable=False)),
                ("rid", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="RID")),
                ("top_ups_ueur", models.BigIntegerField(default=0, editable=False)),
                (
                    "side_agreement_on",
                    models.DateField(blank=True, null=True, verbose_name="side agreement signed on"),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="agreed months of notice"
                    ),
                ),
                ("doubts", models.JSONField(default=list, editable=False)),
                ("holds", models.JSONField(default=list, editable=False)),
                ("admitted_on", models.DateField(blank=True, null=True, verbose_name="admitted on")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("refund_due", models.BooleanField(default=False, verbose_name="refund due")),
                (
                    "community",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="meteringpoints.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "enrolment",
                "verbose_name_plural": "enrolments",
                "ordering": ["id"],
                "default_related_name": "enrolments",
            },
        ),
        migrations.CreateModel(
            name="GridRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "factor",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="participation factor in %"
                    ),
                ),
                (
                    "static_share_percent",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=7,
                        null=True,
                        verbose_name="static share in %",
                    ),
                ),
                (
                    "factor_is_chosen",
                    models.BooleanField(default=False, verbose_name="factor fixed by the member or staff"),
                ),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="created at"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("register", "registration"),
                            ("deregister", "deregistration"),
                            ("change_factor", "change of factor"),
                            ("change_share", "change of static share"),
                        ],
                        max_length=13,
                        verbose_name="kind",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("joining", "joining"),
                            ("notice", "notice to leave"),
                            ("suspension", "suspension"),
                            ("readmission", "readmission"),
                            ("revocation", "revocation at the grid operator"),
                            ("change", "change of terms"),
                        ],
                        max_length=11,
                        verbose_name="cause",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "not sent yet"),
                            ("sent", "sent to the grid operator"),
                            ("confirmed", "confirmed"),
                            ("refused", "refused"),
                            ("withdrawn", "withdrawn"),
                        ],
                        db_index=True,
                        default="open",
                        max_length=9,
                        verbose_name="status",
                    ),
                ),
                ("wanted_day", models.DateField(verbose_name="wanted day")),
                ("confirmed_day", models.DateField(blank=True, null=True, verbose_name="confirmed day")),
                ("not_before", models.DateField(verbose_name="not to be sent before")),
                ("consent_id", models.CharField(blank=True, max_length=35, verbose_name="consent ID")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                (
                    "community",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
                (
                    "enrolment",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="membership.enrolment",
                        verbose_name="enrolment",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="meteringpoints.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="requested by",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
                (
                    "waits_for",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="followers",
                        to="membership.gridrequest",
                        verbose_name="waits for",
                    ),
                ),
            ],
            options={
                "verbose_name": "request to the grid operator",
                "verbose_name_plural": "requests to the grid operator",
                "ordering": ["id"],
                "default_related_name": "grid_requests",
            },
        ),
        migrations.CreateModel(
            name="LegalText",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("statutes", "statutes"),
                            ("contract", "membership contract"),
                            ("tariff_sheets", "tariff sheets"),
                            ("power_of_attorney", "power of attorney"),
                            ("self_billing", "self-billing by credit note"),
                            ("privacy", "privacy notice"),
                            ("email", "e-mail as the legal channel"),
                            ("marketing", "news and offers"),
                            ("sepa_mandate", "SEPA direct debit mandate"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "version",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)], verbose_name="version"
                    ),
                ),
                ("sentence", models.TextField(blank=True, verbose_name="sentence beside the tick box")),
                ("text", models.TextField(blank=True, verbose_name="text")),
                ("pdf_sha256", models.CharField(blank=True, editable=False, max_length=64)),
                ("published_at", models.DateTimeField(auto_now_add=True, verbose_name="published at")),
                (
                    "association",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.association",
                        verbose_name="association",
                    ),
                ),
                (
                    "community",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
            ],
            options={
                "verbose_name": "legal text",
                "verbose_name_plural": "legal texts",
            },
        ),
        migrations.CreateModel(
            name="Consent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("statutes", "statutes"),
                            ("contract", "membership contract"),
                            ("tariff_sheets", "tariff sheets"),
                            ("power_of_attorney", "power of attorney"),
                            ("self_billing", "self-billing by credit note"),
                            ("privacy", "privacy notice"),
                            ("email", "e-mail as the legal channel"),
                            ("marketing", "news and offers"),
                            ("sepa_mandate", "SEPA direct debit mandate"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("version", models.PositiveIntegerField(verbose_name="version")),
                ("sentence", models.TextField(verbose_name="sentence beside the tick box")),
                ("given_at", models.DateTimeField(verbose_name="given at")),
                ("revoked_at", models.DateTimeField(blank=True, null=True, verbose_name="revoked at")),
                (
                    "application",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="consents",
                        to="membership.application",
                        verbose_name="application",
                    ),
                ),
                (
                    "association",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.association",
                        verbose_name="association",
                    ),
                ),
                (
                    "community",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consents",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "text",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consents",
                        to="membership.legaltext",
                        verbose_name="legal text",
                    ),
                ),
            ],
            options={
                "verbose_name": "consent",
                "verbose_name_plural": "consents",
                "ordering": ["id"],
            },
        ),
        migrations.AddConstraint(
            model_name="enrolment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["ended", "refused", "refunded"]), _negated=True),
                fields=("member", "point", "community"),
                name="one_running_enrolment",
            ),
        ),
        migrations.AddConstraint(
            model_name="gridrequest",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["open", "sent"])),
                fields=("point", "community", "kind", "cause"),
                name="one_pending_request",
            ),
        ),
        migrations.AddConstraint(
            model_name="legaltext",
            constraint=models.UniqueConstraint(
                models.F("kind"),
                django.db.models.functions.comparison.Coalesce(
                    "association", 0, output_field=models.BigIntegerField()
                ),
                django.db.models.functions.comparison.Coalesce(
                    "community", 0, output_field=models.BigIntegerField()
                ),
                models.F("version"),
                name="one_legal_text_per_version",
            ),
        ),
        migrations.AddConstraint(
            model_name="legaltext",
            constraint=models.CheckConstraint(
                condition=models.Q(("association", None), ("community", None), _connector="OR"),
                name="legal_text_of_one_party",
                violation_error_message="Name an association or a community, not both.",
            ),
        ),
    ]
