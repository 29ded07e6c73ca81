import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("meteringpoints", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ChartAccount",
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
                            ("clearing", "clearing with the operator"),
                            ("sales", "energy sold with VAT"),
                            ("sales_untaxed", "energy sold without VAT"),
                            ("purchases", "energy bought from members"),
                            ("extras", "extra charges"),
                            ("pool", "members' pool"),
                            ("service_fees", "service fees owed to the IT provider"),
                            ("membership_fees", "membership fees"),
                            ("vat", "VAT charged"),
                            ("flat_rate", "flat rate paid to farmers"),
                            ("reverse_charge", "reverse-charge VAT owed"),
                            ("reverse_charge_input", "reverse-charge VAT as input tax or cost"),
                            ("funds", "own funds"),
                        ],
                        max_length=20,
                        unique=True,
                        verbose_name="used for",
                    ),
                ),
                ("number", models.PositiveIntegerField(verbose_name="account number")),
                (
                    "tax_code",
                    models.PositiveSmallIntegerField(default=1, verbose_name="tax code for rows with VAT"),
                ),
            ],
            options={
                "verbose_name": "account of the journal",
                "verbose_name_plural": "chart of accounts",
            },
        ),
        migrations.CreateModel(
            name="Account",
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
                            ("member", "member's account"),
                            ("blocked", "blocked tax reserve"),
                            ("blocked_total", "tax reserve of all members"),
                            ("sales", "energy sold to members"),
                            ("purchases", "energy bought from members"),
                            ("extras", "extra charges"),
                            ("pool", "members' pool"),
                            ("service_fees", "service fees owed to the IT provider"),
                            ("membership_fees", "membership fees"),
                            ("vat", "VAT charged"),
                            ("flat_rate", "flat rate paid to farmers"),
                            ("reverse_charge", "reverse-charge VAT owed"),
                            ("reverse_charge_input", "reverse-charge VAT as input tax or cost"),
                            ("funds", "own funds"),
                            ("bank", "bank"),
                            ("suspense", "suspense account"),
                            ("bank_charges", "bank charges"),
                            ("in_transit", "payouts under way"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("balance_ueur", models.BigIntegerField(default=0, editable=False, verbose_name="balance")),
                (
                    "community",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accounts",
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
                        related_name="accounts",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "account",
                "verbose_name_plural": "accounts",
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("cause", models.CharField(max_length=100, verbose_name="cause")),
                ("revision", models.PositiveIntegerField(verbose_name="revision")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("energy", "daily settlement"),
                            ("monthly", "monthly settlement"),
                            ("rounding", "rounding to the invoice"),
                            ("unblocking", "release of the tax reserve"),
                            ("fee", "membership fee"),
                            ("pool_payback", "pay-back from the pool"),
                            ("pool_payment", "payment from the pool"),
                            ("top_up", "top-up"),
                            ("opening", "balance brought along"),
                            ("bank", "bank booking"),
                            ("manual", "manual posting"),
                            ("payout", "payout"),
                            ("payout_back", "payout taken back"),
                            ("debit_return", "returned debit"),
                            ("return_fee", "fee for a returned debit"),
                            ("write_off", "debt written off"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("day", models.DateField(verbose_name="day")),
                ("text", models.CharField(blank=True, max_length=300, verbose_name="text")),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="recorded at"),
                ),
                (
                    "community",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="recorded by",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger entries",
            },
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(verbose_name="day")),
                ("amount_ueur", models.BigIntegerField(verbose_name="amount")),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to="accounts.account",
                        verbose_name="account",
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to="accounts.entry",
                        verbose_name="ledger entry",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="meteringpoints.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
            ],
            options={
                "verbose_name": "posting",
                "verbose_name_plural": "postings",
            },
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.CheckConstraint(
                condition=models.Q(("member", None), ("community", None), _connector="OR"), name="one_owner"
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(fields=("member", "kind"), name="one_per_member"),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(fields=("community", "kind"), name="one_per_community"),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                condition=models.Q(("community", None), ("member", None)),
                fields=("kind",),
                name="one_of_the_operator",
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["community", "day"], name="entries_of_a_community"),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.UniqueConstraint(fields=("cause", "revision"), name="one_entry_per_revision"),
        ),
        migrations.AddIndex(
            model_name="posting",
            index=models.Index(fields=["account", "day"], name="postings_of_an_account"),
        ),
    ]
