import logging

from celery import shared_task
from django.utils import timezone

from core.background import RESILIENT
from eda import exchange
from nightly import running

logger = logging.getLogger(__name__)


@shared_task(**RESILIENT)
def do_part(part_id: int) -> None:
    running.do_part(part_id)


@shared_task
def sweep_nights() -> None:
    running.sweep(timezone.now())


@shared_task
def exchange_messages() -> None:
    """By day, since grid operators take some requests only in office hours. The night reports problems."""
    problems = exchange.fetch(timezone.now()).problems + exchange.send_due(timezone.now()).problems
    if problems:
        logger.warning("The exchange of EDA messages met %d problems", len(problems))
