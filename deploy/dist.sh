#!/usr/bin/env bash
# dist.sh VERSION writes an archive for each platform to dist/, with their checksums.
set -euo pipefail
cd "$(dirname "$0")/.."
rm -rf dist
for platform in ${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64}; do
	name=winnow-$1-${platform/\//-}
	mkdir -p "dist/$name"
	CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} go build -trimpath -o "dist/$name/" \
		-ldflags "-s -w -X github.com/winnow/winnow/internal/support/version.stamped=$1" ./cmd/...
	cp -r LICENSE README.md docs deploy/winnow.yaml deploy/mappings "dist/$name/"
	tar -C dist -czf "dist/$name.tar.gz" "$name" # Windows has had tar since 2018
	rm -r "dist/$name"
done
cd dist
if command -v sha256sum >/dev/null; then sha256sum -- *.tar.gz; else shasum -a 256 -- *.tar.gz; fi | tee SHA256SUMS
