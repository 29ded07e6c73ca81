from decimal import Decimal
from io import BytesIO

from django.core.cache import cache
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from core import filestore, pdf
from core.days import Period, vienna_today
from members.models import Operator
from portal.tariffpages import catalogue
from portal.tariffpages.calculator import CalculatorForm, estimates
from tariffs.pricing import PriceBook

_PDF = "tariffpages/sheet_pdf.html"
_A_MONTH = 30 * 86400


@require_safe
def tariffs(request: HttpRequest) -> HttpResponse:
    today = vienna_today()
    general = catalogue.general_terms(today, PriceBook(Period.inclusive(today, today)))
    return render(
        request, "tariffpages/tariffs.html", {"entries": catalogue.published(today), "general": general}
    )


@require_safe
def sheet_pdf(request: HttpRequest, sheet_id: int) -> FileResponse:
    if not (entries := catalogue.published(vienna_today(), sheet_id)):
        raise Http404
    context = {"entry": entries[0], "operator": Operator.objects.first()}
    # Cached by what it says, so that an edit shows at once and strangers cannot keep the renderer busy.
    key = f"sheet-pdf:{filestore.digest(render_to_string(_PDF, context).encode())}"
    content = cache.get_or_set(key, lambda: pdf.render(_PDF, context), _A_MONTH)
    sheet = entries[0].description.sheet
    return FileResponse(
        BytesIO(content or b""), filename=f"Tarifblatt-{sheet.tariff.code}-{sheet.first_day}.pdf"
    )


@require_safe
def calculator(request: HttpRequest) -> HttpResponse:
    form = CalculatorForm(request.GET if "kwh" in request.GET else None)
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        given = form.cleaned_data
        context["shared_kwh"] = shared_kwh = Decimal(given["kwh"] * given["share"]) / 100
        context["estimates"] = estimates(shared_kwh, given["price"], given["area"], vienna_today())
    return render(request, "tariffpages/calculator.html", context)
