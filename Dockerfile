# Two images:
#   docker build -t kerf .                               kerf alone
#   docker build -t kerf-minidfs --target minidfs .      kerf with a one-machine Hadoop cluster
ARG GO_IMAGE=golang:1.26-bookworm
# The minidfs target installs Debian's openjdk-17 into this one.
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags='-s -w' -o /kerf ./cmd/kerf

FROM ${BASE_IMAGE} AS base
RUN useradd --uid 10001 --create-home kerf && install -d -o kerf -g kerf /data
WORKDIR /data

FROM base AS minidfs
RUN apt-get update \
 && apt-get install -y --no-install-recommends openjdk-17-jdk-headless maven procps \
 && rm -rf /var/lib/apt/lists/*
ENV KERF_CACHE=/home/kerf/.cache/kerf PATH=/opt/kerf:$PATH
COPY scripts/minidfs scripts/minidfs-run /opt/kerf/
COPY scripts/hadoop /opt/kerf/hadoop
USER 10001
RUN minidfs fetch && rm -rf /home/kerf/.m2
COPY --from=build /kerf /usr/local/bin/kerf
ENTRYPOINT ["minidfs-run"]

FROM base AS runtime
COPY --from=build /kerf /usr/local/bin/kerf
USER 10001
ENTRYPOINT ["kerf"]
CMD ["--help"]
