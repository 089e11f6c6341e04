# From the checkout's root: docker build -f deploy/Dockerfile -t winnow .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN GOBIN=/out make install VERSION="$VERSION" && mkdir -p /empty/data/models && mkdir -m 1777 /empty/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/ /usr/local/bin/
# Plugins listen on sockets in /tmp. A new volume on /data/models takes its owner from that folder.
COPY --from=build --chown=65532:65532 /empty/ /
USER 65532:65532
WORKDIR /data
ENV PATH=/usr/local/bin WINNOW_LISTEN=0.0.0.0:8080 WINNOW_LOG_FORMAT=json WINNOW_MODELS_DIR=/data/models
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/winnow"]
CMD ["serve"]
