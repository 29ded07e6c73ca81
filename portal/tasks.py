from celery import shared_task

from portal.signup.declaration import issue_missing


@shared_task
def issue_declarations() -> None:
    issue_missing()
