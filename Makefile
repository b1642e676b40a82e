SCENARIO ?= helpdesk
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)

GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/$(GOLANGCI_VERSION)/golangci-lint
JUDGES := e2e/judges/node_modules/.package-lock.json

.PHONY: run build test lint

run: build
	@exec bin/deputy demo $(SCENARIO)

build:
	go build -ldflags '-X example.com/deputy/internal/cli.Version=$(VERSION)' -o bin/ ./cmd/...

test: $(JUDGES)
	go test -race ./...

lint: $(GOLANGCI) $(JUDGES)
	$(GOLANGCI) run ./...
	npm --prefix e2e/judges run --silent lint

$(GOLANGCI):
	GOBIN=$(abspath $(@D)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

%/node_modules/.package-lock.json: %/package-lock.json
	npm --prefix $* ci --no-audit --no-fund --loglevel=error
