import logging

from celery import shared_task

from core.background import RESILIENT
from invoices.finishing import finish
from members.mail import send_due_soon

logger = logging.getLogger(__name__)


@shared_task(**RESILIENT)
def finish_documents(ids: list[int]) -> None:
    if faults := finish(ids):
        logger.warning("%d documents are left to the night, the first for: %s", len(faults), faults[0])
    send_due_soon()
