"""The bases of all bodies and filters."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from rest_framework import serializers

from api.fields import KEYS, Day, Ref
from api.paging import MOST_PAGE_SIZE, Pages
from members.models import Community


class Strict(serializers.Serializer):
    """Refuses unknown keys, so that a slip of the pen does not pass as a success."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := sorted(set(data) - set(self.fields))[:20]):
            text = _("This key is unknown. Possible here: %(keys)s") % {"keys": ", ".join(self.fields) or "–"}
            raise serializers.ValidationError({key[:60]: [text] for key in unknown})
        return super().to_internal_value(data)


class Reason(Strict):
    reason = serializers.CharField(max_length=300)


class LastDay(Strict):
    last_day = Day()


class Days(Strict):
    first_day = Day()
    last_day = Day(help_text="Included.")


class Paged(Strict):
    cursor = serializers.CharField(required=False, help_text="From `next` or `previous`.")
    limit = serializers.IntegerField(default=Pages.page_size, min_value=1, max_value=MOST_PAGE_SIZE)


class Filters(Paged):
    """A list's query parameters. All are optional, and a field's `source` is its lookup."""

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for field in fields.values():
            field.required = False
        return fields


class ByCommunity(Filters):
    community = Ref(Community)


class StartFilters(Filters):
    starts_from = Day(source="first_day__gte")
    starts_until = Day(source="first_day__lte")


class Stored(Strict, serializers.ModelSerializer):
    """A model's row. It is written under the model's own rules, like one from the admin or a set-up file.

    A nested list replaces the rows that it stands for. `fixed` fields keep their first value.
    """

    fixed: tuple[str, ...] = ()
    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {models.DateField: Day}

    def build_relational_field(self, field_name: str, relation_info: Any) -> tuple[Any, dict[str, Any]]:
        if relation_info.related_model not in KEYS:
            return serializers.PrimaryKeyRelatedField, {
                "read_only": True,
                "allow_null": relation_info.model_field.null,
            }
        optional = relation_info.model_field.null
        return Ref, {"model": relation_info.related_model, "allow_null": optional, "required": not optional}

    def get_uniqueness_extra_kwargs(self, *args: Any) -> tuple[dict, dict]:
        return {}, {}  # Constraints are left to `full_clean`, which also knows their conditions.

    def get_validators(self) -> list[Any]:
        return []

    def create(self, validated_data: dict[str, Any]) -> Any:
        return self.update(self.Meta.model(), validated_data)  # type: ignore[misc]

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        is_new = instance._state.adding
        lists = {name: rows for name, rows in validated_data.items() if isinstance(rows, list)}
        values = {name: value for name, value in validated_data.items() if name not in lists}
        for name, value in values.items():
            if not is_new and name in self.fixed and getattr(instance, name) != value:
                text = _("This cannot be changed; it is “%(value)s”.") % {"value": getattr(instance, name)}
                raise serializers.ValidationError({name: text})
            setattr(instance, name, value)
        instance.full_clean()
        self.store(instance, None if is_new else list(values))
        for name, rows in lists.items():
            self._replace(instance, name, rows)
        return instance

    def store(self, instance: Any, changed: list[str] | None) -> None:
        instance.save(update_fields=changed)

    def _replace(self, instance: Any, name: str, rows: list[dict[str, Any]]) -> None:
        """Rows that stay the same are left alone, so that their days are not settled again."""
        related, wanted = getattr(instance, name), list(rows)
        keys = self.fields[name].child.fields  # type: ignore[attr-defined]
        for stored in related.all():
            if (same := next((row for row in wanted if _agree(stored, row, keys)), None)) is None:
                stored.delete()
            else:
                wanted.remove(same)
        for row in wanted:
            new = related.model(**row, **{related.field.name: instance})
            try:
                new.full_clean()
            except ValidationError as invalid:
                raise serializers.ValidationError(
                    {name: {str(rows.index(row)): serializers.as_serializer_error(invalid)}}
                ) from None
            new.save()


def _agree(stored: Any, row: dict[str, Any], keys: Iterable[str]) -> bool:
    return all(
        getattr(stored, key) == row.get(key, stored._meta.get_field(key).get_default()) for key in keys
    )
