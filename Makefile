# `make demo` and `make test` need only Go.
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
BUILD    = -trimpath -ldflags "-s -w -X github.com/winnow/winnow/internal/support/version.stamped=$(VERSION)"
SERVICES = deploy/services/services.sh
LINT     = .tools/golangci-lint
PYTHON   = .tools/python/bin
SHARED  ?= ../shared
SEEDS   ?= 1 2 3 4 5
# Flags for go test, such as -race.
TESTFLAGS ?=
# The tests of the service mostly wait, so more of them run at once than there are cores.
PARALLEL = -parallel 8

.PHONY: build install demo test test-race test-real mutate test-python services services-stop kiwi lint lint-python chaos evaluate bench proto dist

build:
	CGO_ENABLED=0 go build $(BUILD) -o bin/winnow ./cmd/winnow

install:
	CGO_ENABLED=0 go install $(BUILD) ./cmd/...

demo: build
	@examples/demo.sh

test:
	go test $(PARALLEL) $(TESTFLAGS) ./...
	go test -tags noasm ./internal/support/kernel ./internal/engine/similarity

MUTATED ?= internal/history/ledger internal/history $(addprefix internal/engine/,search match forecast results)

# Each package is held to its own tests, and the packages below it are left out.
mutate: .tools/gremlins
	for package in $(MUTATED); do \
		.tools/gremlins unleash --timeout-coefficient 10 --output-statuses lc --exclude-files / ./$$package || exit; \
	done

# Runs the command that follows it beside Kafka, PostgreSQL and PgBouncer of its own.
WITH_SERVICES = export WINNOW_PGBOUNCER=1 WINNOW_SERVICES="$(CURDIR)/.services/test"; trap '$(SERVICES) stop' EXIT; $(SERVICES) start &&

# The packages whose goroutines share state. They run on PostgreSQL, since the race detector slows SQLite tenfold.
CONCURRENT = ./store ./consumer ./plugins/... ./internal/service/... ./internal/web ./internal/connect/tms \
	./internal/engine/... ./internal/history ./internal/support/memo ./internal/support/parallel

# The pages are checked for accessibility by axe-core, in Chromium.
.tools/axe:
	npm install --silent --no-audit --no-fund --prefix $@.new axe-core@4.14 && mv $@.new $@

test-race: .tools/axe
	@$(WITH_SERVICES) go test $(TESTFLAGS) -tags real -race -count=1 -p 2 -parallel 3 -timeout 20m $(CONCURRENT)

# The commands and the built program, also with Kiwi TCMS, Debezium and test runners. One package runs at a time, since some tests stop the services.
test-real: .tools/actionlint
	deploy/services/kiwi.sh install
	deploy/services/debezium.sh install
	deploy/services/runners.sh
	@$(WITH_SERVICES) go test $(TESTFLAGS) -tags real -count=1 -p 1 -parallel 4 -timeout 20m ./internal/cli ./internal/system

# The long fault test, and the tests of Kafka's own faults, on three brokers.
chaos:
	@export WINNOW_KAFKA_NODES=3 WINNOW_SERVICES="$(CURDIR)/.services/chaos"; trap '$(SERVICES) stop' EXIT; $(SERVICES) start && \
		go test -tags real,chaos -count=1 -timeout 90m -v ./internal/system -run 'TestChaos|TestFault' -chaos.long -chaos.seeds "$(SEEDS)"

test-python: build $(PYTHON)/.extras
	$(PYTHON)/pip install -q --no-deps ./embedders/python
	$(PYTHON)/pytest -q embedders/python

services:
	@$(SERVICES) start

services-stop:
	@$(SERVICES) stop

kiwi:
	deploy/services/kiwi.sh

lint: $(LINT)
	go vet -tags real,chaos ./...
	GOARCH=arm64 go vet ./internal/support/kernel
	$(LINT) run
	cd examples/plugin && go vet ./... && ../../$(LINT) run

lint-python: $(PYTHON)/pip
	$(PYTHON)/ruff check --no-cache .
	cd embedders/python && ../../$(PYTHON)/mypy winnow_embedders
	$(PYTHON)/mypy --strict --ignore-missing-imports --follow-imports=skip bench

evaluate: build
	go run ./internal/history/evaluate/docgen "$(SHARED)" docs $(PARTS)

bench: build $(PYTHON)/pip
	$(PYTHON)/pip install -q -r bench/requirements.txt
	@export WINNOW_SERVICES="$(CURDIR)/.services/bench"; trap '$(SERVICES) stop' EXIT; \
		$(PYTHON)/python bench/bench.py "$(SHARED)" $(ROWS)

# Needs protoc, protoc-gen-go and protoc-gen-go-grpc. The results are committed.
proto:
	protoc -I plugins --go_out=paths=source_relative:plugins/internal/wire --go-grpc_out=paths=source_relative:plugins/internal/wire \
		--python_out=embedders/python/winnow_embedders --pyi_out=embedders/python/winnow_embedders embedder.proto

dist:
	deploy/dist.sh "$(VERSION)"

$(LINT):
	GOBIN="$(CURDIR)/.tools" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.tools/gremlins:
	GOBIN="$(CURDIR)/.tools" go install github.com/go-gremlins/gremlins/cmd/gremlins@v0.6.0

.tools/actionlint:
	GOBIN="$(CURDIR)/.tools" go install github.com/rhysd/actionlint/cmd/actionlint@v1.7.12

$(PYTHON)/pip:
	python3 -m venv .tools/python
	$(PYTHON)/pip install -q "./embedders/python[test]"

$(PYTHON)/.extras: $(PYTHON)/pip
	$(PYTHON)/pip install -q --no-compile "./embedders/python[sentence-transformers,longt5,use]"
	touch $@
