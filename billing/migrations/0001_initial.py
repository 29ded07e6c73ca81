import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("allocation", "0001_initial"),
        ("invoices", "0001_initial"),
        ("members", "0001_initial"),
        ("meteringpoints", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sha256", models.CharField(max_length=64, unique=True)),
                ("snapshot", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ErasureRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("requested_at", models.DateTimeField(verbose_name="requested at")),
                (
                    "member",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "request for erasure",
                "verbose_name_plural": "requests for erasure",
            },
        ),
        migrations.CreateModel(
            name="WishedGift",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "gift",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="wished",
                        to="allocation.gift",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BillingMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField()),
                ("is_closed", models.BooleanField(default=False)),
                ("was_tried", models.BooleanField(default=False)),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="months",
                        to="members.community",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("community", "month"), name="one_billing_month")
                ],
            },
        ),
        migrations.CreateModel(
            name="ClosedYear",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="members.community"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("community", "year"), name="one_closed_year")
                ],
            },
        ),
        migrations.CreateModel(
            name="Closing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField()),
                ("last_entry_id", models.BigIntegerField()),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="members.community"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="closings",
                        to="members.member",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("community", "month", "member"), name="one_closing")
                ],
            },
        ),
        migrations.CreateModel(
            name="CreditEpisode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("reminded", "reminded"),
                            ("suspension_due", "suspension waits for staff"),
                            ("spared", "not suspended this time"),
                            ("suspended", "suspended"),
                            ("readmission_due", "readmission waits for staff"),
                            ("readmitting", "being readmitted"),
                            ("debt", "left with a debt"),
                            ("over", "over"),
                        ],
                        db_index=True,
                        max_length=15,
                        verbose_name="state",
                    ),
                ),
                ("reminded_on", models.DateField(verbose_name="reminded on")),
                ("suspended_on", models.DateField(blank=True, null=True, verbose_name="suspended on")),
                ("ended_on", models.DateField(blank=True, null=True, verbose_name="over since")),
                ("left_ueur", models.BigIntegerField(editable=False)),
                ("daily_cost_ueur", models.BigIntegerField(editable=False)),
                (
                    "decided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credit_episodes",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "case of low credit",
                "verbose_name_plural": "cases of low credit",
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("state", "over"), _negated=True),
                        fields=("member",),
                        name="one_open_episode",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="FeeCharge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("total_ueur", models.BigIntegerField()),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="members.community"
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, to="invoices.document"),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="members.member"
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="meteringpoints.meteringpoint",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("member", "point", "day", "community"), name="one_fee_charge"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="GiftWish",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                ("last_day", models.DateField(blank=True, null=True, verbose_name="last day")),
                ("recipient", models.CharField(max_length=33)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="gift_wishes",
                        to="members.member",
                    ),
                ),
                (
                    "producer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="meteringpoints.meteringpoint",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("last_day", None), ("last_day__gte", models.F("first_day")), _connector="OR"
                        ),
                        name="billing_giftwish_days_in_order",
                        violation_error_message="The last day lies before the first.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="DayCharge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("posted", "posted"),
                            ("monthly", "posted when the month is closed"),
                            ("missing", "values are missing"),
                            ("preview", "values are provisional or implausible"),
                            ("waiting", "waits for other points' values"),
                            ("no_sheet", "the tariff has no sheet for this day"),
                            ("no_market_price", "the quarter's market price is not entered"),
                            ("no_zero_sheet", "the gift has no Zero sheet for this day"),
                            ("no_vat_status", "the community has no VAT status for this day"),
                        ],
                        max_length=15,
                    ),
                ),
                ("measured_ukwh", models.BigIntegerField()),
                ("shared_ukwh", models.BigIntegerField()),
                ("gifted_ukwh", models.BigIntegerField()),
                ("amount_ueur", models.BigIntegerField()),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="members.community"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="members.member"
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="meteringpoints.meteringpoint",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="billing.storedterms",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["member", "day"], name="charges_of_a_member"),
                    models.Index(
                        condition=models.Q(("state__in", ["posted", "monthly"]), _negated=True),
                        fields=["community", "day"],
                        name="waiting_charges",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("community", "day", "point"), name="one_charge_a_day")
                ],
            },
        ),
    ]
