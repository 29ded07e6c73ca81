FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/teilstrom \
    && /opt/teilstrom/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home teilstrom \
    && install --directory --owner teilstrom --group teilstrom --mode 700 /data
COPY --from=build /opt/teilstrom /opt/teilstrom
ENV PATH=/opt/teilstrom/bin:$PATH PYTHONUNBUFFERED=1 TEILSTROM_HOME=/data LOG_FORMAT=json
USER teilstrom
# Not /data: gunicorn and Celery import modules from the folder they start in.
WORKDIR /opt/teilstrom
VOLUME /data
EXPOSE 8000
CMD ["gunicorn", "--config", "python:config.gunicorn", "--bind", "0.0.0.0:8000"]
