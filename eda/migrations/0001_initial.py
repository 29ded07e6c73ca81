import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("membership", "0001_initial"),
        ("meteringpoints", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Connection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "transport",
                    models.CharField(
                        choices=[
                            ("folders", "inbox and outbox folders"),
                            ("mailbox", "mailbox (IMAP and SMTP)"),
                            ("manual", "upload and download"),
                            ("portal", "EDA portal only"),
                        ],
                        default="folders",
                        max_length=7,
                        verbose_name="transport",
                    ),
                ),
                (
                    "address",
                    models.EmailField(
                        blank=True,
                        help_text="Grid operators are written to at its domain.",
                        max_length=254,
                        verbose_name="address of the mailbox",
                    ),
                ),
                (
                    "user",
                    models.CharField(
                        blank=True,
                        max_length=100,
                        validators=[django.core.validators.RegexValidator("^[!-~]+\\Z")],
                        verbose_name="user name of the mailbox",
                    ),
                ),
                (
                    "imap_host",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9]([A-Za-z0-9.-]*[A-Za-z0-9])?\\Z"
                            )
                        ],
                        verbose_name="IMAP server",
                    ),
                ),
                (
                    "imap_port",
                    models.PositiveIntegerField(
                        default=993,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(65535),
                        ],
                        verbose_name="IMAP port",
                    ),
                ),
                (
                    "smtp_host",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9]([A-Za-z0-9.-]*[A-Za-z0-9])?\\Z"
                            )
                        ],
                        verbose_name="SMTP server",
                    ),
                ),
                (
                    "smtp_port",
                    models.PositiveIntegerField(
                        default=465,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(65535),
                        ],
                        verbose_name="SMTP port",
                    ),
                ),
                (
                    "daily_limit",
                    models.PositiveIntegerField(
                        default=200,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="most mails sent in a day",
                    ),
                ),
                (
                    "community",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="eda_connection",
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
            ],
            options={
                "verbose_name": "EDA connection",
                "verbose_name_plural": "EDA connections",
                "ordering": ["community__code"],
            },
        ),
        migrations.CreateModel(
            name="Conversation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "process",
                    models.CharField(
                        choices=[
                            ("EC_REQ_ONL", "registration"),
                            ("EC_REQ_OFF", "registration with a code"),
                            ("CM_REV_SP", "deregistration"),
                            ("EC_PRTFACT_CHANGE", "change of factor"),
                            ("EC_PRT_CHANGE", "change of static share"),
                            ("CR_REQ_PT", "request for missing data"),
                            ("EC_PODLIST", "list of points"),
                            ("CM_REV_CUS", "revocation by the member"),
                            ("CM_REV_IMP", "revocation by the grid operator"),
                        ],
                        max_length=17,
                        verbose_name="process",
                    ),
                ),
                ("reference", models.CharField(db_index=True, max_length=35, verbose_name="conversation ID")),
                ("grid_operator", models.CharField(max_length=35, verbose_name="grid operator")),
                ("first_day", models.DateField(blank=True, null=True, verbose_name="first day")),
                ("last_day", models.DateField(blank=True, null=True, verbose_name="last day")),
                (
                    "approval_code",
                    models.CharField(blank=True, max_length=35, verbose_name="code from the grid operator"),
                ),
                ("is_repeat", models.BooleanField(default=False)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("to_do", "to be entered in the EDA portal"),
                            ("waiting", "not sent yet"),
                            ("sent", "sent to the grid operator"),
                            ("acknowledged", "received by the grid operator"),
                            ("consented", "the member has agreed"),
                            ("done", "completed"),
                            ("refused", "refused"),
                            ("failed", "not delivered"),
                            ("withdrawn", "withdrawn"),
                        ],
                        default="waiting",
                        max_length=12,
                        verbose_name="status",
                    ),
                ),
                ("codes", models.JSONField(blank=True, default=list, verbose_name="response codes")),
                ("consent_id", models.CharField(blank=True, max_length=35, verbose_name="consent ID")),
                ("approval_url", models.URLField(blank=True, verbose_name="link for the member's consent")),
                ("problem", models.TextField(blank=True, verbose_name="problem")),
                ("started_at", models.DateTimeField(verbose_name="started at")),
                ("answered_at", models.DateTimeField(blank=True, null=True, verbose_name="answered at")),
                ("due_on", models.DateField(blank=True, null=True, verbose_name="answer expected by")),
                ("is_closed", models.BooleanField(default=False, verbose_name="put away")),
                (
                    "community",
                    models.ForeignKey(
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
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="meteringpoints.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="membership.gridrequest",
                        verbose_name="request to the grid operator",
                    ),
                ),
            ],
            options={
                "verbose_name": "EDA conversation",
                "verbose_name_plural": "EDA conversations",
                "ordering": ["id"],
                "default_related_name": "conversations",
            },
        ),
        migrations.CreateModel(
            name="Difference",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("point_number", models.CharField(max_length=35, verbose_name="metering point")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("only_theirs", "takes part only according to the grid operator"),
                            ("only_ours", "takes part only according to us"),
                            ("direction", "another direction"),
                            ("factor", "another factor"),
                            ("share", "another static share"),
                        ],
                        max_length=11,
                        verbose_name="difference",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                ("last_day", models.DateField(blank=True, null=True, verbose_name="last day")),
                ("ours", models.CharField(blank=True, max_length=20, verbose_name="our percentage")),
                ("theirs", models.CharField(blank=True, max_length=20, verbose_name="their percentage")),
                (
                    "community",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
            ],
            options={
                "verbose_name": "difference from the grid operator's list",
                "verbose_name_plural": "differences from the grid operator's list",
                "ordering": ["point_number", "first_day"],
                "default_related_name": "list_differences",
            },
        ),
        migrations.CreateModel(
            name="GridConsent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("point_number", models.CharField(max_length=35)),
                ("consent_id", models.CharField(max_length=35)),
                ("activated_on", models.DateField(null=True)),
                (
                    "community",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="members.community"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_incoming", models.BooleanField(verbose_name="incoming")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("stored", "not read yet"),
                            ("done", "processed"),
                            ("repeated", "duplicate"),
                            ("set_aside", "set aside"),
                            ("dismissed", "put away"),
                            ("waiting", "not sent yet"),
                            ("sent", "sent to the grid operator"),
                            ("withdrawn", "withdrawn"),
                        ],
                        db_index=True,
                        max_length=9,
                        verbose_name="status",
                    ),
                ),
                ("name", models.TextField(verbose_name="file name")),
                ("sha256", models.CharField(max_length=64)),
                ("stored_at", models.DateTimeField(verbose_name="stored at")),
                ("code", models.CharField(blank=True, max_length=35, verbose_name="kind of message")),
                ("sender", models.CharField(blank=True, max_length=35, verbose_name="sent by")),
                ("receiver", models.CharField(blank=True, max_length=35, verbose_name="sent to")),
                (
                    "message_id",
                    models.CharField(blank=True, db_index=True, max_length=35, verbose_name="message ID"),
                ),
                ("point_number", models.CharField(blank=True, max_length=35, verbose_name="metering point")),
                ("created_at", models.DateTimeField(blank=True, null=True, verbose_name="created at")),
                ("codes", models.JSONField(blank=True, default=list, verbose_name="response codes")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("schema_set", models.CharField(blank=True, max_length=40, verbose_name="schema set")),
                (
                    "not_before",
                    models.DateTimeField(blank=True, null=True, verbose_name="not to be sent before"),
                ),
                ("expires_at", models.DateTimeField(blank=True, null=True)),
                ("sent_at", models.DateTimeField(blank=True, null=True, verbose_name="sent at")),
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
                    "conversation",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="eda.conversation",
                        verbose_name="EDA conversation",
                    ),
                ),
            ],
            options={
                "verbose_name": "EDA message",
                "verbose_name_plural": "EDA messages",
                "ordering": ["id"],
                "default_related_name": "eda_messages",
            },
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "process",
                    models.CharField(
                        choices=[
                            ("EC_REQ_ONL", "registration"),
                            ("EC_REQ_OFF", "registration with a code"),
                            ("CM_REV_SP", "deregistration"),
                            ("EC_PRTFACT_CHANGE", "change of factor"),
                            ("EC_PRT_CHANGE", "change of static share"),
                            ("CR_REQ_PT", "request for missing data"),
                            ("EC_PODLIST", "list of points"),
                        ],
                        max_length=17,
                        verbose_name="process",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                (
                    "process_version",
                    models.CharField(
                        max_length=5,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^\\d\\d\\.\\d\\d\\Z", "Write it like 01.30, in a set-up file with quotes."
                            )
                        ],
                        verbose_name="process version",
                    ),
                ),
                (
                    "schema_set",
                    models.CharField(
                        help_text="It opens the mail's subject and the file's name.",
                        max_length=40,
                        validators=[django.core.validators.RegexValidator("^[A-Z][A-Z0-9_.]*\\Z")],
                        verbose_name="schema set",
                    ),
                ),
                (
                    "schema_version",
                    models.CharField(
                        max_length=5,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^\\d\\d\\.\\d\\d\\Z", "Write it like 01.30, in a set-up file with quotes."
                            )
                        ],
                        verbose_name="schema version",
                    ),
                ),
            ],
            options={
                "verbose_name": "EDA version",
                "verbose_name_plural": "EDA versions",
                "ordering": ["process", "first_day"],
                "constraints": [
                    models.UniqueConstraint(fields=("process", "first_day"), name="one_eda_version_a_day")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="conversation",
            index=models.Index(
                condition=models.Q(("is_closed", False)), fields=["state"], name="open_conversations"
            ),
        ),
        migrations.AddConstraint(
            model_name="gridconsent",
            constraint=models.UniqueConstraint(
                fields=("point_number", "community", "consent_id"), name="one_grid_consent"
            ),
        ),
        migrations.AddConstraint(
            model_name="message",
            constraint=models.UniqueConstraint(fields=("sha256", "is_incoming"), name="one_message_per_file"),
        ),
    ]
