from decimal import Decimal

import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="MarketPrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(unique=True, verbose_name="first day of the quarter")),
                (
                    "price_ct",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ct/kWh",
                    ),
                ),
            ],
            options={
                "verbose_name": "market price",
                "verbose_name_plural": "market prices",
                "ordering": ["first_day"],
            },
        ),
        migrations.CreateModel(
            name="OemagPrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(unique=True, verbose_name="first day of the month")),
                (
                    "price_ct",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ct/kWh",
                    ),
                ),
            ],
            options={
                "verbose_name": "OeMAG price",
                "verbose_name_plural": "OeMAG prices",
                "ordering": ["first_day"],
            },
        ),
        migrations.CreateModel(
            name="Sheet",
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
                    "price_ct",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="fixed price in ct/kWh",
                    ),
                ),
                (
                    "markup_ct",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        verbose_name="markup on the market price in ct/kWh",
                    ),
                ),
                (
                    "floor_ct",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="lowest price in ct/kWh",
                    ),
                ),
                (
                    "service_fee_ct",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="service fee in ct/kWh",
                    ),
                ),
                (
                    "base_fee_eur",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="base fee in EUR per point and month",
                    ),
                ),
                (
                    "oemag_above_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="OeMAG deduction for PV above kW",
                    ),
                ),
                (
                    "oemag_share_percent",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="share of the OeMAG deduction in %",
                    ),
                ),
                (
                    "oemag_share_without_consumer_percent",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="share in % for members without a consumer point",
                    ),
                ),
                (
                    "reserve",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("blocked", "tax reserve, blocked on the account"),
                            ("pool", "members' pool"),
                        ],
                        max_length=7,
                        verbose_name="reserve while exempt",
                    ),
                ),
                (
                    "payment",
                    models.CharField(
                        choices=[("daily", "daily"), ("monthly", "monthly")],
                        default="daily",
                        max_length=7,
                        verbose_name="payment",
                    ),
                ),
                (
                    "binding",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("quarter", "until the end of the quarter"),
                            ("year", "until the end of the year"),
                        ],
                        max_length=7,
                        verbose_name="price binding",
                    ),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="notice period in months",
                    ),
                ),
                (
                    "special_notice_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days of notice after this sheet is announced",
                    ),
                ),
                ("announced_on", models.DateField(blank=True, null=True, verbose_name="announced on")),
                (
                    "max_capacity_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="largest plant in kW",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff sheet",
                "verbose_name_plural": "tariff sheets",
                "ordering": ["tariff_id", "first_day"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.SlugField(unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "side",
                    models.CharField(
                        choices=[("consumer", "consumers"), ("producer", "producers")],
                        max_length=8,
                        verbose_name="for",
                    ),
                ),
                (
                    "community_kind",
                    models.CharField(
                        blank=True,
                        choices=[("eeg", "EEG (regional)"), ("beg", "BEG (all of Austria)")],
                        max_length=3,
                        verbose_name="only in this kind of community",
                    ),
                ),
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
                        verbose_name="only for this type of plant",
                    ),
                ),
                (
                    "feed_in",
                    models.CharField(
                        blank=True,
                        choices=[("surplus", "surplus feed-in"), ("full", "full feed-in")],
                        max_length=7,
                        verbose_name="only for this kind of feed-in",
                    ),
                ),
                ("is_open", models.BooleanField(default=True, verbose_name="open to new members")),
            ],
            options={
                "verbose_name": "tariff",
                "verbose_name_plural": "tariffs",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="FeeRule",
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
                    "yearly_eur",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="EUR per point and year",
                    ),
                ),
                ("taxable", models.BooleanField(default=False, verbose_name="subject to VAT")),
                (
                    "first_year_credit",
                    models.BooleanField(
                        default=False, verbose_name="credit the months before the first full one"
                    ),
                ),
                (
                    "free_quota",
                    models.BooleanField(
                        default=False, verbose_name="free points for members in an EEG and the BEG"
                    ),
                ),
                (
                    "quota_from_points",
                    models.PositiveSmallIntegerField(
                        default=10, verbose_name="free quota: from this many points"
                    ),
                ),
                (
                    "quota_share",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("0.15"),
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="free quota: share",
                    ),
                ),
                (
                    "quota_growth",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("1.25"),
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="free quota: growth",
                    ),
                ),
                (
                    "quota_pivot",
                    models.PositiveSmallIntegerField(
                        default=25,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="free quota: pivot in points",
                    ),
                ),
                (
                    "credit_under_kwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="BEG only: credit for a month under kWh",
                    ),
                ),
                (
                    "surcharge_above_kwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="BEG only: surcharge for a month above kWh",
                    ),
                ),
                (
                    "volume_eur",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("1"),
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="BEG only: EUR per such month",
                    ),
                ),
            ],
            options={
                "verbose_name": "fee rule",
                "verbose_name_plural": "fee rules",
                "ordering": ["first_day"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("last_day", None), ("last_day__gte", models.F("first_day")), _connector="OR"
                        ),
                        name="tariffs_feerule_days_in_order",
                        violation_error_message="The last day lies before the first.",
                    ),
                    models.UniqueConstraint(fields=("first_day",), name="one_fee_rule_start"),
                ],
            },
        ),
        migrations.CreateModel(
            name="GridSaving",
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
                    "area",
                    models.CharField(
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
                (
                    "level_4_ct",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="grid level 4, gross ct/kWh",
                    ),
                ),
                (
                    "level_5_ct",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="grid level 5, gross ct/kWh",
                    ),
                ),
                (
                    "level_6_ct",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="grid level 6, gross ct/kWh",
                    ),
                ),
                (
                    "level_7_ct",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="grid level 7, gross ct/kWh",
                    ),
                ),
            ],
            options={
                "verbose_name": "saving on the grid fee",
                "verbose_name_plural": "savings on the grid fee",
                "ordering": ["area", "first_day"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("last_day", None), ("last_day__gte", models.F("first_day")), _connector="OR"
                        ),
                        name="tariffs_gridsaving_days_in_order",
                        violation_error_message="The last day lies before the first.",
                    ),
                    models.UniqueConstraint(fields=("area", "first_day"), name="one_grid_saving_start"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Levy",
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
                    "kind",
                    models.CharField(
                        choices=[("electricity", "electricity levy"), ("renewables", "renewables levy")],
                        max_length=11,
                        verbose_name="kind",
                    ),
                ),
                (
                    "grid_level",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(7),
                        ],
                        verbose_name="only on this grid level",
                    ),
                ),
                (
                    "net_ct",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ct/kWh",
                    ),
                ),
                (
                    "household_net_ct",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ct/kWh for households, if different",
                    ),
                ),
            ],
            options={
                "verbose_name": "levy",
                "verbose_name_plural": "levies",
                "ordering": ["kind", "first_day"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("last_day", None), ("last_day__gte", models.F("first_day")), _connector="OR"
                        ),
                        name="tariffs_levy_days_in_order",
                        violation_error_message="The last day lies before the first.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Rate",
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
                            ("vat_percent", "VAT in %"),
                            ("farmer_percent", "flat rate of farmers in %"),
                            ("reserve_percent", "reserve or pool in % of the price"),
                            (
                                "mismatch_kwh",
                                "difference to the grid operator tolerated per point and day, in kWh",
                            ),
                            ("provisional_days", "days after which a BEG's provisional values count as zero"),
                            ("turnover_limit_eur", "small-business limit in EUR a year"),
                            ("turnover_tolerance_percent", "tolerance above that limit in %"),
                            ("turnover_warning_percent", "warning from this % of that limit"),
                            ("reminder_days", "reminder when credit lasts fewer days than"),
                            ("suspension_days", "suspension when credit lasts fewer days than"),
                            ("readmission_days", "readmission when credit lasts more days than"),
                            ("large_consumer_kwh", "factors: a consumer is large above so many kWh a day"),
                            ("large_pv_kw", "factors: a PV plant is large above so many kW"),
                            ("large_wind_kw", "factors: a wind plant is large above so many kW"),
                            ("shared_kwh_ct", "factors: worth of any shared kWh in ct"),
                            ("default_saving_ct", "factors: assumed saving in an EEG in ct per kWh"),
                            ("least_gain_percent", "factors: least gain worth a change in %"),
                        ],
                        max_length=30,
                        verbose_name="kind",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first day")),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="value",
                    ),
                ),
            ],
            options={
                "verbose_name": "rate",
                "verbose_name_plural": "rates",
                "ordering": ["kind", "first_day"],
                "constraints": [models.UniqueConstraint(fields=("kind", "first_day"), name="one_rate_a_day")],
            },
        ),
        migrations.CreateModel(
            name="SheetRevision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.TextField(verbose_name="reason")),
                (
                    "before",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder, verbose_name="before"
                    ),
                ),
                (
                    "after",
                    models.JSONField(
                        encoder=django.core.serializers.json.DjangoJSONEncoder, verbose_name="after"
                    ),
                ),
                (
                    "revised_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="revised at"),
                ),
                (
                    "revised_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="revised by",
                    ),
                ),
                (
                    "sheet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revisions",
                        to="tariffs.sheet",
                        verbose_name="tariff sheet",
                    ),
                ),
            ],
            options={
                "verbose_name": "revision",
                "verbose_name_plural": "revisions",
            },
        ),
        migrations.AddField(
            model_name="sheet",
            name="tariff",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="sheets",
                to="tariffs.tariff",
                verbose_name="tariff",
            ),
        ),
        migrations.CreateModel(
            name="ZeroSheet",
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
                    "window",
                    models.CharField(
                        choices=[("quarter-hour", "quarter hour"), ("day", "day")],
                        max_length=12,
                        verbose_name="netted per",
                    ),
                ),
                (
                    "service_fee_ct",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="service fee in ct/kWh",
                    ),
                ),
                (
                    "max_recipients",
                    models.PositiveSmallIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="most recipients",
                    ),
                ),
            ],
            options={
                "verbose_name": "Zero sheet",
                "verbose_name_plural": "Zero sheets",
                "ordering": ["first_day"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("last_day", None), ("last_day__gte", models.F("first_day")), _connector="OR"
                        ),
                        name="tariffs_zerosheet_days_in_order",
                        violation_error_message="The last day lies before the first.",
                    ),
                    models.UniqueConstraint(fields=("first_day",), name="one_zero_sheet_start"),
                ],
            },
        ),
        migrations.CreateModel(
            name="NoticeTier",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "from_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="for plants from kW",
                    ),
                ),
                (
                    "above_kw",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="for plants above kW",
                    ),
                ),
                (
                    "from_monthly_kwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="from a mean of kWh a month",
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="notice period in months",
                    ),
                ),
                ("individual", models.BooleanField(default=False, verbose_name="agreed individually")),
                (
                    "sheet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notice_tiers",
                        to="tariffs.sheet",
                        verbose_name="tariff sheet",
                    ),
                ),
            ],
            options={
                "verbose_name": "notice period for large points",
                "verbose_name_plural": "notice periods for large points",
                "ordering": ["from_kw", "above_kw", "from_monthly_kwh"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("above_kw", None), ("from_kw__isnull", False), ("from_monthly_kwh", None)
                            ),
                            models.Q(
                                ("above_kw__isnull", False), ("from_kw", None), ("from_monthly_kwh", None)
                            ),
                            models.Q(
                                ("above_kw", None), ("from_kw", None), ("from_monthly_kwh__isnull", False)
                            ),
                            _connector="OR",
                        ),
                        name="one_notice_threshold",
                        violation_error_message="Give exactly one threshold: from kW, above kW or from kWh a month.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("individual", False), ("months__isnull", False)),
                            models.Q(("individual", True), ("months", None)),
                            _connector="OR",
                        ),
                        name="months_or_individual",
                        violation_error_message="Give either the months, or that they are agreed individually.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Extra",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "price_ct",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ct/kWh",
                    ),
                ),
                (
                    "sheet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="extras",
                        to="tariffs.sheet",
                        verbose_name="tariff sheet",
                    ),
                ),
            ],
            options={
                "verbose_name": "extra",
                "verbose_name_plural": "extras",
                "ordering": ["name"],
                "constraints": [models.UniqueConstraint(fields=("sheet", "name"), name="one_extra_per_name")],
            },
        ),
        migrations.AddConstraint(
            model_name="sheet",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("last_day", None), ("last_day__gte", models.F("first_day")), _connector="OR"
                ),
                name="tariffs_sheet_days_in_order",
                violation_error_message="The last day lies before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="sheet",
            constraint=models.UniqueConstraint(fields=("tariff", "first_day"), name="one_sheet_start"),
        ),
        migrations.AddConstraint(
            model_name="sheet",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("floor_ct", None), ("markup_ct", None), ("price_ct__isnull", False)),
                    models.Q(("markup_ct__isnull", False), ("price_ct", None)),
                    _connector="OR",
                ),
                name="fixed_or_flex",
                violation_error_message="Give either a fixed price, or a markup with its lowest price.",
            ),
        ),
        migrations.AddConstraint(
            model_name="sheet",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("oemag_above_kw__isnull", False), ("oemag_share_percent__isnull", False)),
                    models.Q(
                        ("oemag_above_kw", None),
                        ("oemag_share_percent", None),
                        ("oemag_share_without_consumer_percent", None),
                    ),
                    _connector="OR",
                ),
                name="whole_oemag_rule",
                violation_error_message="The OeMAG deduction needs both its threshold and its share.",
            ),
        ),
    ]
