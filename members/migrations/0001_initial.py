from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.identifiers


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Association",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                ("postcode", models.CharField(max_length=10, verbose_name="postcode")),
                ("town", models.CharField(max_length=100, verbose_name="town")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail address")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "uid",
                    models.CharField(
                        blank=True,
                        max_length=16,
                        validators=[core.identifiers.validate_uid],
                        verbose_name="UID",
                    ),
                ),
                (
                    "register_number",
                    models.CharField(blank=True, max_length=30, verbose_name="register number"),
                ),
                (
                    "iban",
                    models.CharField(
                        blank=True,
                        max_length=34,
                        validators=[core.identifiers.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "account_holder",
                    models.CharField(blank=True, max_length=70, verbose_name="account holder"),
                ),
                ("code", models.SlugField(max_length=30, unique=True, verbose_name="code")),
            ],
            options={
                "verbose_name": "association",
                "verbose_name_plural": "associations",
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                ("email", models.EmailField(max_length=254, unique=True, verbose_name="e-mail address")),
                ("is_active", models.BooleanField(default=True, verbose_name="may log in")),
                ("is_staff", models.BooleanField(default=False, verbose_name="staff")),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="created at"
                    ),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
            options={
                "verbose_name": "log-in",
                "verbose_name_plural": "log-ins",
            },
        ),
        migrations.CreateModel(
            name="Community",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                ("postcode", models.CharField(max_length=10, verbose_name="postcode")),
                ("town", models.CharField(max_length=100, verbose_name="town")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail address")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "uid",
                    models.CharField(
                        blank=True,
                        max_length=16,
                        validators=[core.identifiers.validate_uid],
                        verbose_name="UID",
                    ),
                ),
                (
                    "register_number",
                    models.CharField(blank=True, max_length=30, verbose_name="register number"),
                ),
                (
                    "iban",
                    models.CharField(
                        blank=True,
                        max_length=34,
                        validators=[core.identifiers.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "account_holder",
                    models.CharField(blank=True, max_length=70, verbose_name="account holder"),
                ),
                ("code", models.SlugField(max_length=30, unique=True, verbose_name="code")),
                (
                    "kind",
                    models.CharField(
                        choices=[("eeg", "EEG (regional)"), ("beg", "BEG (all of Austria)")],
                        max_length=3,
                        verbose_name="kind",
                    ),
                ),
                (
                    "grid_operator",
                    models.CharField(
                        blank=True,
                        max_length=8,
                        validators=[django.core.validators.RegexValidator("^AT\\d{6}\\Z")],
                        verbose_name="grid operator",
                    ),
                ),
                ("rid", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="RID")),
                ("is_active", models.BooleanField(default=True, verbose_name="has started")),
                (
                    "partner_id",
                    models.CharField(
                        blank=True,
                        max_length=8,
                        validators=[django.core.validators.RegexValidator("^[A-Z]{2}\\d{6}\\Z")],
                        verbose_name="market partner ID",
                    ),
                ),
                (
                    "ec_id",
                    models.CharField(
                        blank=True,
                        max_length=33,
                        validators=[django.core.validators.RegexValidator("^AT[0-9A-Z]{31}\\Z")],
                        verbose_name="community ID",
                    ),
                ),
                (
                    "allocation",
                    models.CharField(
                        choices=[("operator", "the grid operator's figures"), ("own", "our own calculation")],
                        default="operator",
                        max_length=8,
                        verbose_name="billed figures",
                    ),
                ),
                (
                    "distribution",
                    models.CharField(
                        choices=[("dynamic", "dynamic"), ("static", "static")],
                        default="dynamic",
                        max_length=7,
                        verbose_name="allocation model",
                    ),
                ),
                (
                    "levy_notified_on",
                    models.DateField(
                        blank=True, null=True, verbose_name="levy exemption notified to the tax office on"
                    ),
                ),
                (
                    "association",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="clubs",
                        to="members.association",
                        verbose_name="association",
                    ),
                ),
            ],
            options={
                "verbose_name": "community",
                "verbose_name_plural": "communities",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                ("postcode", models.CharField(max_length=10, verbose_name="postcode")),
                ("town", models.CharField(max_length=100, verbose_name="town")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail address")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "uid",
                    models.CharField(
                        blank=True,
                        max_length=16,
                        validators=[core.identifiers.validate_uid],
                        verbose_name="UID",
                    ),
                ),
                (
                    "register_number",
                    models.CharField(blank=True, max_length=30, verbose_name="register number"),
                ),
                (
                    "iban",
                    models.CharField(
                        blank=True,
                        max_length=34,
                        validators=[core.identifiers.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "account_holder",
                    models.CharField(blank=True, max_length=70, verbose_name="account holder"),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="member number")),
                (
                    "company",
                    models.CharField(blank=True, max_length=200, verbose_name="company or municipality"),
                ),
                ("first_name", models.CharField(blank=True, max_length=100, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=100, verbose_name="last name")),
                ("born_on", models.DateField(blank=True, null=True, verbose_name="date of birth")),
                ("by_post", models.BooleanField(default=False, verbose_name="gets documents by post")),
                ("left_on", models.DateField(blank=True, null=True, verbose_name="left on")),
                ("erased_at", models.DateTimeField(blank=True, null=True, verbose_name="erased at")),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="members",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="log-in",
                    ),
                ),
            ],
            options={
                "verbose_name": "member",
                "verbose_name_plural": "members",
            },
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=200, unique=True, verbose_name="cause of the mail")),
                ("to", models.CharField(blank=True, max_length=254, verbose_name="e-mail address")),
                ("subject", models.CharField(max_length=250, verbose_name="subject of the mail")),
                ("body", models.TextField(blank=True, verbose_name="text")),
                ("attachments", models.JSONField(default=list, editable=False)),
                ("is_secret", models.BooleanField(default=False, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "waiting to be sent"),
                            ("sent", "sent by mail"),
                            ("failed", "could not be sent"),
                            ("skipped", "not mailed"),
                        ],
                        default="queued",
                        max_length=7,
                        verbose_name="state of the mail",
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0, verbose_name="attempts to send")),
                ("last_error", models.TextField(blank=True, verbose_name="why it was not sent")),
                (
                    "next_try_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="next attempt to send"),
                ),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="created at"),
                ),
                ("sent_at", models.DateTimeField(blank=True, null=True, verbose_name="mailed at")),
                (
                    "member",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="mails",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "mail",
                "verbose_name_plural": "mails",
            },
        ),
        migrations.CreateModel(
            name="Operator",
            fields=[
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("street", models.CharField(max_length=200, verbose_name="street and number")),
                ("postcode", models.CharField(max_length=10, verbose_name="postcode")),
                ("town", models.CharField(max_length=100, verbose_name="town")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail address")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "uid",
                    models.CharField(
                        blank=True,
                        max_length=16,
                        validators=[core.identifiers.validate_uid],
                        verbose_name="UID",
                    ),
                ),
                (
                    "register_number",
                    models.CharField(blank=True, max_length=30, verbose_name="register number"),
                ),
                (
                    "iban",
                    models.CharField(
                        blank=True,
                        max_length=34,
                        validators=[core.identifiers.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                (
                    "account_holder",
                    models.CharField(blank=True, max_length=70, verbose_name="account holder"),
                ),
                (
                    "id",
                    models.PositiveSmallIntegerField(
                        default=1, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "first_top_up_eur",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("50"),
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="first top-up in EUR",
                    ),
                ),
                (
                    "larger_top_up_eur",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("100"),
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="larger first top-up to choose, in EUR",
                    ),
                ),
                (
                    "included_points",
                    models.PositiveSmallIntegerField(
                        default=3, verbose_name="points covered by the first top-up"
                    ),
                ),
                (
                    "extra_point_eur",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("25"),
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="top-up per further point in EUR",
                    ),
                ),
                (
                    "most_extra_points",
                    models.PositiveSmallIntegerField(
                        default=5, verbose_name="further points without a check"
                    ),
                ),
                (
                    "beg_quota",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="most members with the Austria package"
                    ),
                ),
                (
                    "regional_factor",
                    models.PositiveSmallIntegerField(
                        default=50,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(99),
                        ],
                        verbose_name="EEG's factor in % for a point in both packages",
                    ),
                ),
                (
                    "admits_automatically",
                    models.BooleanField(default=False, verbose_name="admit without waiting for staff"),
                ),
                (
                    "confirm_within_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="days to confirm an application",
                    ),
                ),
                (
                    "first_member_number",
                    models.PositiveIntegerField(default=1001, verbose_name="lowest new member number"),
                ),
                (
                    "closes_automatically",
                    models.BooleanField(default=True, verbose_name="close months at night"),
                ),
                (
                    "close_after_days",
                    models.PositiveSmallIntegerField(
                        default=5,
                        validators=[django.core.validators.MaxValueValidator(90)],
                        verbose_name="days to wait after a month's end",
                    ),
                ),
                (
                    "ask_after_days",
                    models.PositiveSmallIntegerField(
                        default=3,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(30),
                        ],
                        verbose_name="days until missing values are asked for",
                    ),
                ),
                (
                    "staff_need_totp",
                    models.BooleanField(
                        db_default=False, default=False, verbose_name="staff must use an authenticator app"
                    ),
                ),
            ],
            options={
                "verbose_name": "operator",
                "verbose_name_plural": "operators",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_operator")],
            },
        ),
        migrations.CreateModel(
            name="VatStatus",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                (
                    "status",
                    models.CharField(
                        choices=[("exempt", "exempt as a small business"), ("liable", "liable to VAT")],
                        max_length=6,
                        verbose_name="VAT status",
                    ),
                ),
                (
                    "community",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="vat_statuses",
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
            ],
            options={
                "verbose_name": "VAT status",
                "verbose_name_plural": "VAT statuses",
                "ordering": ["first_day"],
            },
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("email"), name="one_user_per_email"
            ),
        ),
        migrations.AddConstraint(
            model_name="community",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("code"),
                name="one_community_per_code",
                violation_error_message="Another community has this code.",
            ),
        ),
        migrations.AddConstraint(
            model_name="community",
            constraint=models.UniqueConstraint(
                condition=models.Q(("rid__isnull", False)),
                fields=("grid_operator", "rid"),
                name="one_club_per_rid",
                violation_error_message="Another branch club has this RID at this grid operator.",
            ),
        ),
        migrations.AddConstraint(
            model_name="community",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ec_id", ""), _negated=True),
                fields=("ec_id",),
                name="one_community_per_ec_id",
                violation_error_message="Another community has this community ID.",
            ),
        ),
        migrations.AddConstraint(
            model_name="community",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("rid", None),
                    models.Q(("kind", "eeg"), models.Q(("grid_operator", ""), _negated=True)),
                    _connector="OR",
                ),
                name="rid_needs_eeg_and_grid_operator",
                violation_error_message="Only an EEG has a RID, and it needs its grid operator.",
            ),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(
                condition=models.Q(("status", "queued")), fields=["next_try_at"], name="mails_due"
            ),
        ),
        migrations.AddConstraint(
            model_name="vatstatus",
            constraint=models.UniqueConstraint(
                fields=("community", "first_day"), name="one_vat_status_a_day"
            ),
        ),
    ]
