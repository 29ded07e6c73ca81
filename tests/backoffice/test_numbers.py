from decimal import Decimal

import pytest
from django import forms
from django.contrib import admin

from backoffice.site.forms import StaffForm
from backoffice.site.numbers import NumberField, WholeField
from tariffs.models import MarketPrice
from tests.staff.people import staff_user


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("8,5", "8.5"), ("8.5", "8.5"), ("8,125", "8.125"), ("0.125", "0.125"), ("-1,5", "-1.5"),
     ("1.250,50", "1250.5"), (" 55 000 ", "55000"), ("0", "0"), ("10.0000", "10")],
)  # fmt: skip
def test_a_number_is_read_as_it_is_meant(typed, meant):
    assert NumberField(max_digits=9, decimal_places=3).clean(typed) == Decimal(meant)


@pytest.mark.parametrize("typed", ["", "8,5,1", "8,5 ct", "NaN", "0,0001", "1e99", "9" * 30])
def test_what_is_no_fitting_number_is_refused(typed):
    with pytest.raises(forms.ValidationError):
        NumberField(max_digits=9, decimal_places=3).clean(typed)


def test_a_dot_that_may_group_thousands_is_asked_about():
    with pytest.raises(forms.ValidationError, match="Meinst du 55000 oder 55,000"):
        NumberField().clean("55.000")


@pytest.mark.parametrize(("stored", "places", "shown"), [("55000.0000", 4, "55000"), ("8.1250", 4, "8,125"),
                         ("-1.5000", 4, "−1,5"), ("1250.50", 2, "1250,50")])  # fmt: skip
def test_a_stored_number_is_shown_so_that_it_reads_back_unchanged(stored, places, shown):
    field = NumberField(decimal_places=places)
    assert field.prepare_value(Decimal(stored)).replace("-", "−") == shown
    assert not field.has_changed(Decimal(stored), shown)


def test_a_whole_number_may_group_thousands_but_has_no_decimals():
    assert WholeField().clean("2.000") == 2000
    with pytest.raises(forms.ValidationError):
        WholeField().clean("1,5")


def test_a_price_is_saved_and_shown_with_its_comma(db, client):
    client.force_login(staff_user("operator"))
    client.post("/admin/tariffs/marketprice/add/", {"first_day": "1.1.2027", "price_ct": "8,5"})
    price = MarketPrice.objects.get()
    assert price.price_ct == Decimal("8.5")
    page = client.get(f"/admin/tariffs/marketprice/{price.pk}/change/").text
    assert 'value="8,5"' in page
    assert "Marktpreis löschen" in page
    assert "Löschen Marktpreis" not in page


def _family(kind):
    return [kind, *(each for child in kind.__subclasses__() for each in _family(child))]


def test_no_form_leaves_the_reading_of_a_number_to_the_browser(db, rf):
    request = rf.get("/admin/")
    request.user = staff_user("operator")
    kinds = _family(StaffForm)
    for each in admin.site._registry.values():
        if each.has_change_permission(request):
            kinds.append(each.get_form(request))
            kinds += [inline.get_formset(request).form for inline in each.get_inline_instances(request)]
    fields = [(kind.__name__, *pair) for kind in kinds for pair in kind.base_fields.items()]
    assert any(isinstance(field, NumberField) for *_where, field in fields)
    assert [where for *where, field in fields if isinstance(field.widget, forms.NumberInput)] == []
