from celery import shared_task

from core.background import RESILIENT
from invoices.finishing import finish
from members.mail import send_due_soon


@shared_task(**RESILIENT)
def finish_documents(ids: list[int]) -> None:
    finish(ids)
    send_due_soon()
