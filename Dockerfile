# .ci/replay_image.py follows this file step by step, and must understand each instruction.
FROM python:3.11-slim AS build
WORKDIR /src
COPY . .
RUN python -m pip wheel --no-cache-dir --no-deps --wheel-dir /src/dist .
# --build-arg EXTRAS="[cluster]" adds Dask.
ARG EXTRAS=""
# Never used: the libraries' tests, source maps, and the scripts of Panel's largest widgets.
RUN python -m venv --without-pip /opt/wbrm \
    && python -m pip --python /opt/wbrm install --no-cache-dir --no-compile \
        --constraint constraints.txt "$(echo /src/dist/*.whl)$EXTRAS" \
    && find /opt/wbrm -type d -name tests -prune -exec rm -r {} + \
    && find /opt/wbrm -type f \( -name "*.js.map" -o -name "*.d.ts" \) -delete \
    && cd /opt/wbrm/lib/python*/site-packages/panel/dist/bundled \
    && rm -r abstractvtkplot aceplot bootstrap* datatabulator deckglplot perspective plotlyplot \
    && python -m compileall -q -j 0 /opt/wbrm/lib

FROM python:3.11-slim
COPY --from=build /opt/wbrm /opt/wbrm
RUN install -d -o 10001 -g 10001 /data
# All that is written goes to the volume: results, compiled kernels, fonts and temporary files.
ENV PATH=/opt/wbrm/bin:$PATH \
    HOME=/data \
    TMPDIR=/data \
    NUMBA_CACHE_DIR=/data/numba \
    WBRM_CACHE_DIR=/data \
    WBRM_ADDRESS=0.0.0.0 \
    WBRM_PORT=5006 \
    WBRM_NO_BROWSER=1
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 5006
HEALTHCHECK --interval=30s --timeout=20s --start-period=60s CMD ["python", "-c", \
    "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', os.environ['WBRM_PORT']); c.request('GET', '/health'); exit(c.getresponse().status != 200)"]
CMD ["wbrm", "serve"]
