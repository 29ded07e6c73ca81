import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import banking.models.mandates
import core.identifiers


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BankAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "iban",
                    models.CharField(
                        max_length=34,
                        unique=True,
                        validators=[core.identifiers.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=70, verbose_name="name")),
            ],
            options={
                "verbose_name": "further bank account",
                "verbose_name_plural": "further bank accounts",
            },
        ),
        migrations.CreateModel(
            name="ColumnMapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=70, unique=True, verbose_name="name")),
                ("day", models.CharField(max_length=100, verbose_name="booking day")),
                (
                    "amount",
                    models.CharField(max_length=100, verbose_name="amount, with its sign or of money in"),
                ),
                (
                    "amount_out",
                    models.CharField(
                        blank=True, max_length=100, verbose_name="amount of money out, if apart"
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        blank=True, max_length=100, verbose_name="debit or credit mark, if apart"
                    ),
                ),
                ("currency", models.CharField(blank=True, max_length=100, verbose_name="currency")),
                ("own_iban", models.CharField(blank=True, max_length=100, verbose_name="own IBAN")),
                ("partner_name", models.CharField(blank=True, max_length=100, verbose_name="payer or payee")),
                (
                    "partner_iban",
                    models.CharField(blank=True, max_length=100, verbose_name="IBAN of payer or payee"),
                ),
                ("text", models.CharField(blank=True, max_length=100, verbose_name="remittance text")),
                ("reference", models.CharField(blank=True, max_length=100, verbose_name="payer's reference")),
                (
                    "bank_reference",
                    models.CharField(blank=True, max_length=100, verbose_name="bank's reference"),
                ),
            ],
            options={
                "verbose_name": "column mapping",
                "verbose_name_plural": "column mappings",
            },
        ),
        migrations.CreateModel(
            name="BankLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("iban", models.CharField(max_length=34, verbose_name="own IBAN")),
                ("day", models.DateField(verbose_name="booking day")),
                ("amount_ueur", models.BigIntegerField(verbose_name="amount")),
                ("partner_name", models.TextField(blank=True, verbose_name="payer or payee")),
                ("partner_iban", models.TextField(blank=True, verbose_name="IBAN of payer or payee")),
                ("text", models.TextField(blank=True, verbose_name="remittance text")),
                ("reference", models.TextField(blank=True, verbose_name="payer's reference")),
                ("bank_reference", models.TextField(blank=True, verbose_name="bank's reference")),
                ("end_to_end_id", models.TextField(blank=True, verbose_name="end-to-end ID")),
                ("mandate_id", models.TextField(blank=True, verbose_name="mandate reference")),
                ("payment_info_id", models.TextField(blank=True, verbose_name="ID of the batch")),
                ("message_id", models.TextField(blank=True, verbose_name="ID of the order")),
                ("is_return", models.BooleanField(default=False, verbose_name="returned or reversed")),
                ("return_reason", models.TextField(blank=True, verbose_name="return reason")),
                (
                    "instructed_ueur",
                    models.BigIntegerField(blank=True, null=True, verbose_name="original amount"),
                ),
                ("fee_ueur", models.BigIntegerField(default=0, verbose_name="bank's fee")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "on the suspense account"),
                            ("matched", "matched to a member"),
                            ("settled", "belongs to a SEPA order"),
                            ("assigned", "assigned by staff"),
                            ("split", "booked as its items"),
                            ("held", "perhaps a duplicate"),
                            ("duplicate", "dropped as a duplicate"),
                        ],
                        db_index=True,
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("note", models.TextField(blank=True, verbose_name="note")),
                (
                    "batch",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="banking.bankline",
                        verbose_name="item of",
                    ),
                ),
                (
                    "community",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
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
                        related_name="bank_lines",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "resembles",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="banking.bankline",
                        verbose_name="resembles",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank line",
                "verbose_name_plural": "bank lines",
            },
        ),
        migrations.CreateModel(
            name="BankSettings",
            fields=[
                (
                    "id",
                    models.PositiveSmallIntegerField(
                        default=1, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "creditor_id",
                    models.CharField(
                        blank=True,
                        max_length=35,
                        validators=[banking.models.mandates.validate_creditor_id],
                        verbose_name="creditor ID",
                    ),
                ),
                (
                    "creditor_name",
                    models.CharField(blank=True, max_length=70, verbose_name="name of the creditor"),
                ),
                (
                    "creditor_address",
                    models.CharField(blank=True, max_length=200, verbose_name="address of the creditor"),
                ),
                (
                    "notice_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="days between announcing and collecting a debit",
                    ),
                ),
                (
                    "payout_threshold_eur",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="Without an amount, members are paid only when they ask or leave.",
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="pay out credit above, in EUR",
                    ),
                ),
                (
                    "provider_name",
                    models.CharField(blank=True, max_length=70, verbose_name="IT provider's account holder"),
                ),
                (
                    "provider_iban",
                    models.CharField(
                        blank=True,
                        max_length=34,
                        validators=[core.identifiers.validate_iban],
                        verbose_name="IT provider's IBAN",
                    ),
                ),
                (
                    "old_formats",
                    models.BooleanField(
                        default=False, verbose_name="write pain.001.001.03 and pain.008.001.02"
                    ),
                ),
                (
                    "suspends_automatically",
                    models.BooleanField(default=False, verbose_name="suspend without waiting for staff"),
                ),
                (
                    "readmits_automatically",
                    models.BooleanField(default=False, verbose_name="readmit without waiting for staff"),
                ),
            ],
            options={
                "verbose_name": "bank settings",
                "verbose_name_plural": "bank settings",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="one_bank_settings")
                ],
            },
        ),
        migrations.CreateModel(
            name="Batch",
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
                        choices=[("payouts", "payouts"), ("debits", "direct debits")],
                        max_length=7,
                        verbose_name="kind",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "draft to review"),
                            ("released", "released for the bank"),
                            ("settled", "booked by the bank"),
                            ("cancelled", "called off"),
                        ],
                        default="draft",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                ("message_id", models.CharField(max_length=35, unique=True, verbose_name="ID of the order")),
                ("drafted_on", models.DateField(verbose_name="drafted on")),
                ("released_on", models.DateField(blank=True, null=True, verbose_name="released on")),
                ("due_on", models.DateField(blank=True, null=True, verbose_name="day of execution")),
                ("iban", models.CharField(blank=True, max_length=34, verbose_name="own IBAN")),
                ("sha256", models.CharField(blank=True, max_length=64, verbose_name="SHA-256")),
                (
                    "released_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="released by",
                    ),
                ),
            ],
            options={
                "verbose_name": "SEPA batch",
                "verbose_name_plural": "SEPA batches",
            },
        ),
        migrations.CreateModel(
            name="Mandate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference", models.CharField(max_length=35, unique=True, verbose_name="mandate reference")),
                (
                    "iban",
                    models.CharField(
                        max_length=34, validators=[core.identifiers.validate_iban], verbose_name="IBAN"
                    ),
                ),
                ("holder", models.CharField(max_length=70, verbose_name="account holder")),
                ("address", models.CharField(max_length=320, verbose_name="address of the account holder")),
                ("creditor_id", models.CharField(max_length=35, verbose_name="creditor ID")),
                ("text", models.TextField(verbose_name="signed text")),
                (
                    "signed_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="signed at"),
                ),
                ("top_up_ueur", models.BigIntegerField(verbose_name="amount of each top-up")),
                (
                    "last_collected_on",
                    models.DateField(blank=True, null=True, verbose_name="last collection"),
                ),
                ("ended_at", models.DateTimeField(blank=True, null=True, verbose_name="ended at")),
                (
                    "end",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("revoked", "revoked by the member"),
                            ("new_iban", "ended by a new IBAN"),
                            ("stopped", "stopped by staff or the bank"),
                            ("lapsed", "lapsed after 36 months without a debit"),
                        ],
                        max_length=8,
                        verbose_name="why it ended",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "SEPA mandate",
                "verbose_name_plural": "SEPA mandates",
            },
        ),
        migrations.CreateModel(
            name="PayoutRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount_ueur", models.BigIntegerField(blank=True, null=True, verbose_name="amount")),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "requested"), ("paid", "paid out"), ("withdrawn", "withdrawn")],
                        default="open",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "requested_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="requested at"),
                ),
                ("closed_at", models.DateTimeField(blank=True, null=True, verbose_name="closed at")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payout_requests",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "payout request",
                "verbose_name_plural": "payout requests",
            },
        ),
        migrations.CreateModel(
            name="BatchItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("request", "payout on request"),
                            ("regular", "credit above the threshold"),
                            ("refund", "Refund of the top-up"),
                            ("final", "payout after leaving"),
                            ("community", "community's share"),
                            ("provider", "IT provider's fees"),
                            ("top_up", "top-up by direct debit"),
                        ],
                        max_length=9,
                        verbose_name="purpose",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("drafted", "in the draft"),
                            ("left_out", "left out"),
                            ("under_way", "under way"),
                            ("settled", "booked by the bank"),
                            ("returned", "came back"),
                            ("cancelled", "called off"),
                        ],
                        db_index=True,
                        default="drafted",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=70, verbose_name="account holder")),
                ("iban", models.CharField(blank=True, max_length=34, verbose_name="IBAN")),
                ("amount_ueur", models.BigIntegerField(verbose_name="amount")),
                ("shares", models.JSONField(default=list, editable=False)),
                (
                    "sequence",
                    models.CharField(blank=True, max_length=4, verbose_name="first or recurring debit"),
                ),
                (
                    "end_to_end_id",
                    models.CharField(blank=True, db_index=True, max_length=35, verbose_name="end-to-end ID"),
                ),
                ("note", models.TextField(blank=True, verbose_name="note")),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="banking.batch",
                        verbose_name="SEPA batch",
                    ),
                ),
                (
                    "booked_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="banking.bankline",
                    ),
                ),
                (
                    "community",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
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
                        related_name="batch_items",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "returned_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="banking.bankline",
                    ),
                ),
                (
                    "mandate",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="banking.mandate",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="banking.payoutrequest",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment in a batch",
                "verbose_name_plural": "payments in a batch",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("file_name", models.CharField(max_length=255, verbose_name="file")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("position", models.PositiveIntegerField(verbose_name="position in the file")),
                ("layout", models.CharField(max_length=70, verbose_name="file format")),
                ("iban", models.CharField(max_length=34, verbose_name="own IBAN")),
                ("number", models.CharField(blank=True, max_length=35, verbose_name="statement number")),
                ("first_day", models.DateField(blank=True, null=True, verbose_name="first day")),
                ("last_day", models.DateField(blank=True, null=True, verbose_name="last day")),
                (
                    "opening_ueur",
                    models.BigIntegerField(blank=True, null=True, verbose_name="opening balance"),
                ),
                (
                    "closing_ueur",
                    models.BigIntegerField(blank=True, null=True, verbose_name="closing balance"),
                ),
                (
                    "imported_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="imported at"),
                ),
                (
                    "imported_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="imported by",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank statement",
                "verbose_name_plural": "bank statements",
            },
        ),
        migrations.AddField(
            model_name="bankline",
            name="statement",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="banking.statement",
                verbose_name="bank statement",
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_at", None)), fields=("member",), name="one_open_mandate"
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.CheckConstraint(
                condition=models.Q(("top_up_ueur__gt", 0)), name="top_up_is_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("end", ""), ("ended_at", None)),
                    models.Q(("ended_at__isnull", False), models.Q(("end", ""), _negated=True)),
                    _connector="OR",
                ),
                name="ended_mandate_has_a_cause",
            ),
        ),
        migrations.AddConstraint(
            model_name="payoutrequest",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "open")), fields=("member",), name="one_open_payout"
            ),
        ),
        migrations.AddConstraint(
            model_name="payoutrequest",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount_ueur__gt", 0)), name="payout_is_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="batchitem",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount_ueur__gt", 0), ("state", "left_out"), _connector="OR"),
                name="payment_is_positive",
            ),
        ),
        migrations.AddConstraint(
            model_name="batchitem",
            constraint=models.UniqueConstraint(
                condition=models.Q(("purpose", "top_up"), ("state", "under_way")),
                fields=("member",),
                name="one_debit_under_way",
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(fields=("sha256", "position"), name="one_import_per_file"),
        ),
        migrations.AddIndex(
            model_name="bankline",
            index=models.Index(fields=["iban", "day"], name="lines_of_an_account"),
        ),
    ]
