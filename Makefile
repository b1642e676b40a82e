SCENARIO ?= helpdesk
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)

GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/$(GOLANGCI_VERSION)/golangci-lint
JUDGES := e2e/judges/node_modules/.package-lock.json

UI := frontend/dist/app/index.html
UI_MODULES := frontend/node_modules/.package-lock.json
# Folders are listed too, so that deleting a file counts as a change.
UI_SOURCES := $(shell find frontend/src frontend/public ! -name '*.spec.ts') frontend/angular.json $(wildcard frontend/tsconfig*.json)

.PHONY: run build test test-ui lint screenshot

run: build
	@exec bin/deputy demo $(SCENARIO)

build: $(UI)
	go build -ldflags '-X example.com/deputy/internal/cli.Version=$(VERSION)' -o bin/ ./cmd/...

test: $(JUDGES) test-ui
	go test -race ./...

test-ui: build
	npm --prefix frontend run --silent test
	npm --prefix frontend run --silent e2e

screenshot: build
	npm --prefix frontend run --silent screenshot

lint: $(GOLANGCI) $(JUDGES) $(UI_MODULES)
	$(GOLANGCI) run ./...
	npm --prefix e2e/judges run --silent lint
	npm --prefix frontend run --silent lint

$(UI): $(UI_MODULES) $(UI_SOURCES)
	npm --prefix frontend run --silent build

$(GOLANGCI):
	GOBIN=$(abspath $(@D)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

%/node_modules/.package-lock.json: %/package-lock.json
	npm --prefix $* ci --no-audit --no-fund --loglevel=error
