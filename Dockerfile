FROM python:3.11-slim AS build
RUN python -m venv /opt/netwright
WORKDIR /source
COPY . .
RUN /opt/netwright/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/netwright /opt/netwright
RUN useradd --create-home --uid 10001 netwright && install --directory --owner netwright /data
USER netwright
WORKDIR /home/netwright
ENV PATH=/opt/netwright/bin:$PATH NETWRIGHT_HOME=/data PYTHONUNBUFFERED=1
RUN netwright warmup
EXPOSE 8000
CMD ["netwright", "serve", "--host", "0.0.0.0"]
