# One image for the API and the workers; docker-compose.yml chooses the command.
FROM python:3.11-slim AS build
RUN python -m venv /opt/glyphsieve
ENV PATH=/opt/glyphsieve/bin:$PATH
WORKDIR /source
COPY requirements.txt requirements-dev.txt ./
# JAX and Optax are the extra `neural`, which trains networks. The second file pins them.
RUN pip install --no-cache-dir --requirement requirements.txt \
    --constraint requirements-dev.txt jax optax
COPY . .
RUN pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
# The server that `serve` starts when it is given no Redis URL.
RUN apt-get update && apt-get install --yes --no-install-recommends redis-server \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --uid 10001 glyphsieve
COPY --from=build /opt/glyphsieve /opt/glyphsieve
# The installation is read-only to this user, so compiled kernels are cached in its home.
ENV PATH=/opt/glyphsieve/bin:$PATH \
    NUMBA_CACHE_DIR=/home/glyphsieve/.cache/numba \
    PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/glyphsieve
EXPOSE 8000
ENTRYPOINT ["glyphsieve"]
CMD ["serve", "--host", "0.0.0.0"]
