import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="TaxNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tax",
                    models.CharField(
                        choices=[
                            ("exempt", "exempt as a small business"),
                            ("outside", "outside VAT"),
                            ("private", "private or small business"),
                            ("reverse_charge", "reverse charge"),
                            ("farmer", "flat-rate farmer"),
                        ],
                        max_length=14,
                        unique=True,
                        verbose_name="case",
                    ),
                ),
                ("text", models.TextField(max_length=500, verbose_name="text")),
            ],
            options={
                "verbose_name": "tax note",
                "verbose_name_plural": "tax notes",
            },
        ),
        migrations.CreateModel(
            name="Document",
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
                            ("invoice", "monthly invoice"),
                            ("correction", "correction"),
                            ("cancellation", "cancellation"),
                            ("fee", "membership fee"),
                            ("fee_correction", "correction of a membership fee"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                ("issued_on", models.DateField(verbose_name="date of issue")),
                ("year", models.PositiveSmallIntegerField(editable=False)),
                ("sequence", models.PositiveIntegerField(editable=False)),
                ("number", models.CharField(max_length=50, verbose_name="document number")),
                ("total_ueur", models.BigIntegerField(verbose_name="total")),
                ("vat_ueur", models.BigIntegerField(verbose_name="VAT")),
                ("snapshot", models.TextField(editable=False)),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="members.community",
                        verbose_name="community",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "previous",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="next",
                        to="invoices.document",
                        verbose_name="follows",
                    ),
                ),
            ],
            options={
                "verbose_name": "document",
                "verbose_name_plural": "documents",
            },
        ),
        migrations.CreateModel(
            name="DocumentFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sha256", models.CharField(max_length=64)),
                ("rendered_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "document",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="file",
                        to="invoices.document",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="NumberSeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("last", models.PositiveIntegerField(default=0)),
                (
                    "community",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="members.community"
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["month", "community"], name="documents_of_a_month"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                fields=("community", "year", "sequence"), name="one_number_per_series"
            ),
        ),
        migrations.AddConstraint(
            model_name="numberseries",
            constraint=models.UniqueConstraint(fields=("community", "year"), name="one_series_a_year"),
        ),
    ]
