from celery import shared_task
from django.utils import timezone

from members.mailsending import send_due


@shared_task
def send_one_mail(mail_id: int) -> None:
    send_due(timezone.now(), only=mail_id)


@shared_task
def send_due_mails() -> None:
    send_due(timezone.now())
