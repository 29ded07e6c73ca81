from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.comparison
from django.db import migrations, models

import core.identifiers


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="GridOperator",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        max_length=8,
                        unique=True,
                        validators=[django.core.validators.RegexValidator("^AT\\d{6}\\Z")],
                        verbose_name="market partner ID",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "area",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("burgenland", "Burgenland"),
                            ("kaernten", "Kärnten"),
                            ("klagenfurt", "Klagenfurt"),
                            ("niederoesterreich", "Niederösterreich"),
                            ("oberoesterreich", "Oberösterreich"),
                            ("linz", "Linz"),
                            ("salzburg", "Salzburg"),
                            ("steiermark", "Steiermark"),
                            ("graz", "Graz"),
                            ("tirol", "Tirol"),
                            ("innsbruck", "Innsbruck"),
                            ("vorarlberg", "Vorarlberg"),
                            ("wien", "Wien"),
                        ],
                        max_length=20,
                        verbose_name="grid area",
                    ),
                ),
            ],
            options={
                "verbose_name": "grid operator",
                "verbose_name_plural": "grid operators",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="MeteringPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    models.CharField(
                        max_length=33,
                        unique=True,
                        validators=[core.identifiers.validate_metering_point],
                        verbose_name="metering point",
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        choices=[("consumption", "consumption"), ("generation", "feed-in")],
                        max_length=11,
                        verbose_name="direction",
                    ),
                ),
                ("site", models.CharField(blank=True, max_length=300, verbose_name="site address")),
                ("rid", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="RID")),
                (
                    "plant",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("pv", "photovoltaics"),
                            ("wind", "wind"),
                            ("hydro", "hydro"),
                            ("other", "other"),
                        ],
                        max_length=5,
                        verbose_name="type of plant",
                    ),
                ),
                (
                    "capacity_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=9,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="capacity in kW",
                    ),
                ),
                ("full_feed_in", models.BooleanField(default=False, verbose_name="full feed-in")),
                (
                    "grid_level",
                    models.PositiveSmallIntegerField(
                        db_default=7,
                        default=7,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(7),
                        ],
                        verbose_name="grid level",
                    ),
                ),
            ],
            options={
                "verbose_name": "metering point",
                "verbose_name_plural": "metering points",
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField(verbose_name="name")),
                ("sha256", models.CharField(max_length=64)),
                ("source", models.CharField(max_length=6)),
                ("imported_at", models.DateTimeField(db_index=True, verbose_name="imported at")),
                ("counts_from", models.DateTimeField()),
                ("sender", models.TextField(blank=True)),
                ("message_id", models.TextField(blank=True)),
                (
                    "community",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivered file",
                "verbose_name_plural": "delivered files",
            },
        ),
        migrations.CreateModel(
            name="DaySeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("packed", models.BinaryField()),
                ("quarter_hours", models.PositiveSmallIntegerField()),
                ("measured_ukwh", models.BigIntegerField()),
                ("shared_ukwh", models.BigIntegerField()),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.community",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="meteringpoints.meteringpoint",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Participation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                ("last_day", models.DateField(blank=True, null=True, verbose_name="last day")),
                (
                    "factor",
                    models.PositiveSmallIntegerField(
                        default=100,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="participation factor in %",
                    ),
                ),
                (
                    "static_share_percent",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=7,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="static share in %",
                    ),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="individually agreed notice in months",
                    ),
                ),
                (
                    "community",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="participations",
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="participations",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="participations",
                        to="meteringpoints.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="participations",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "participation",
                "verbose_name_plural": "participations",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ReplacedDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("packed", models.BinaryField()),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.community",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="meteringpoints.meteringpoint",
                    ),
                ),
                (
                    "replaced_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replaced_days",
                        to="meteringpoints.delivery",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TaxStatus",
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
                        choices=[
                            ("private", "private or small business"),
                            ("business", "business liable to VAT"),
                            ("farmer", "flat-rate farmer"),
                        ],
                        max_length=8,
                        verbose_name="tax status",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tax_statuses",
                        to="meteringpoints.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
            ],
            options={
                "verbose_name": "tax status",
                "verbose_name_plural": "tax statuses",
                "ordering": ["first_day"],
            },
        ),
        migrations.CreateModel(
            name="CommunityDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("changed", models.BooleanField(default=True)),
                ("recheck_on", models.DateField(null=True)),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="days",
                        to="members.community",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("changed", True)), fields=["day"], name="changed_days")
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("community", "day"), name="one_community_day")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="delivery",
            constraint=models.UniqueConstraint(
                models.F("sha256"),
                django.db.models.functions.comparison.Coalesce(
                    "community", 0, output_field=models.BigIntegerField()
                ),
                name="one_delivery_of_a_file",
            ),
        ),
        migrations.AddConstraint(
            model_name="delivery",
            constraint=models.UniqueConstraint(
                condition=models.Q(("message_id", ""), _negated=True),
                fields=("sender", "message_id"),
                name="one_delivery_of_a_message",
            ),
        ),
        migrations.AddIndex(
            model_name="dayseries",
            index=models.Index(fields=["community", "day"], name="series_of_a_community"),
        ),
        migrations.AddConstraint(
            model_name="dayseries",
            constraint=models.UniqueConstraint(
                models.F("point"),
                models.F("day"),
                django.db.models.functions.comparison.Coalesce(
                    "community", 0, output_field=models.BigIntegerField()
                ),
                name="one_series_a_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="participation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("last_day", None), ("last_day__gte", models.F("first_day")), _connector="OR"
                ),
                name="meteringpoints_participation_days_in_order",
                violation_error_message="The last day lies before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="participation",
            constraint=models.CheckConstraint(
                condition=models.Q(("factor__range", (1, 100))), name="factor_is_a_percentage"
            ),
        ),
        migrations.AddConstraint(
            model_name="participation",
            constraint=models.UniqueConstraint(
                fields=("point", "community", "first_day"), name="one_participation_start"
            ),
        ),
        migrations.AddIndex(
            model_name="replacedday",
            index=models.Index(fields=["point", "day"], name="replaced_days_of_a_point"),
        ),
        migrations.AddConstraint(
            model_name="taxstatus",
            constraint=models.UniqueConstraint(fields=("point", "first_day"), name="one_tax_status_a_day"),
        ),
    ]
