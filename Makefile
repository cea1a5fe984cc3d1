GO ?= go

.PHONY: build run test lint bench docs generate

build:
	$(GO) build -trimpath -o bin/ ./cmd/...

run: build
	@PATH="$(CURDIR)/bin:$$PATH" sh docs/examples/table2.sh

test:
	$(GO) test ./...

lint:
	golangci-lint run ./...

# ONLY is a pattern for the names of the rows to run.
bench: build
	$(GO) run ./internal/bench -bin bin -only '$(ONLY)'

# Rewrites the output of the commands that the README and the docs show.
docs:
	$(GO) test ./cmd/tailor -run TestDocs -update

# Needs protoc, protoc-gen-go and protoc-gen-go-grpc.
generate:
	cd plugins && protoc --go_out=internal/wire --go_opt=paths=source_relative \
		--go-grpc_out=internal/wire --go-grpc_opt=paths=source_relative model.proto
