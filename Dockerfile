# Any image will do that has `python`, 3.11 or later, with pip.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
# --build-arg EXTRAS="[cluster]" adds Dask.
ARG EXTRAS=""
# For a site that has its own package index. It does not reach the final image.
ARG PIP_INDEX_URL
WORKDIR /src
COPY . .
RUN python -m pip wheel --no-cache-dir --no-deps --wheel-dir /src/dist . \
    && python -m venv --without-pip /opt/wbrm \
    && python -m pip --python /opt/wbrm install --no-cache-dir --no-compile \
        --constraint constraints.txt "$(echo /src/dist/*.whl)$EXTRAS"
# Never loaded: the libraries' tests and examples, the sources of their scripts and
# extensions, and the scripts of Panel's widgets and templates.
RUN site="$(echo /opt/wbrm/lib/python*/site-packages)" \
    && find "$site" -type d -name tests -prune -exec rm -r {} + \
    && find "$site" -type f \( -name "*.js.map" -o -name "*.d.ts" \) -delete \
    && find "$site" -type f \( -name "*.c" -o -name "*.pyx" -o -name "*.a" \) -delete \
    && find "$site/panel/dist/bundled" -mindepth 1 -maxdepth 1 \
        ! -name reactiveesm ! -name theme -exec rm -r {} + \
    && find "$site/bokeh/server/static/js" -mindepth 1 -maxdepth 1 \
        ! -name "*.min.js" -exec rm -r {} + \
    && rm -rf "$site/bokeh/server/static/lib" "$site/holoviews/examples" \
        "$site/panel/dist/lib" "$site/panel/dist/panel.js" "$site/panel/dist/panel.json" \
    && python -m compileall -q -j 0 "$site"

FROM ${BASE}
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
# A new volume starts with these kernels. On another kind of processor the server compiles its own.
RUN python -c "from wbrm_core.runs.warmup import compile_all; compile_all()"
VOLUME /data
EXPOSE 5006
HEALTHCHECK --interval=30s --timeout=20s --start-period=60s CMD ["python", "-c", \
    "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', os.environ['WBRM_PORT']); c.request('GET', '/health'); exit(c.getresponse().status != 200)"]
CMD ["wbrm", "serve"]
