"""For `gunicorn --config python:config.gunicorn`. WEB_CONCURRENCY sets the number of processes."""

import os

from config import environment, logs

wsgi_app = "config.wsgi:application"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
# With threads, a slow upload or a long export neither blocks a process nor gets it killed as hung.
worker_class = "gthread"
threads = 4
timeout = 120
control_socket_disable = True

if environment.log_format() == "json":
    logconfig_dict = logs.JSON_LINES
