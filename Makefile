GO ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
DIST ?= dist
# The packages whose bounds rest on assembly or on the rounding of float64.
ARITHMETIC = ./rational/... ./internal/ntt ./internal/flat ./engine/matrix ./engine/markov ./engine/internal/laplace

.PHONY: build run test test-race test-portable test-arm64 test-peers test-page test-python test-install dist lint mutants questions bench docs screenshot figures generate

build:
	$(GO) build -trimpath -o bin/ ./cmd/...

run: build
	@PATH="$(CURDIR)/bin:$$PATH" sh docs/examples/table2.sh

test:
	$(GO) test ./...

# The concurrent code under the race detector, which needs a C compiler. GOFLAGS
# carries it into the programs that the tests of cmd/tailor build.
test-race:
	$(GO) test -race ./plugins ./plugins/chain ./engine/study ./engine/markov ./internal/ntt \
		./cmd/internal/sweepfile ./cmd/internal/trace ./cmd/internal/web
	GOFLAGS="$$($(GO) env GOFLAGS) -race" GORACE=atexit_sleep_ms=0 $(GO) test ./cmd/tailor -run 'Sweep|Scripts/(plugins|sweep)|CtrlC|Client|Crash|Server'

# The arithmetic without assembly.
test-portable:
	$(GO) test -tags purego $(ARITHMETIC)

# The arithmetic on arm64, where Go fuses products with sums. It needs qemu-user.
test-arm64:
	GOOS=linux GOARCH=arm64 CGO_ENABLED=0 $(GO) test -exec qemu-aarch64 $(ARITHMETIC)

# Holds the replay against limiters that are not in Go. It needs npm, a JDK, and Debian's libguava-java and haproxy.
test-peers:
	$(GO) test -count=1 -tags peers -run 'Express|Guava|HAProxy' ./cmd/internal/limiter ./cmd/tailor

# Drives the page of `tailor serve`. It needs Linux, and chromium on PATH.
test-page:
	$(GO) test -count=1 -tags chromium -run TestThePage ./cmd/tailor

# Runs the Python of the docs. It needs python3 with pandas, grpcio, grpcio-tools and protobuf.
test-python:
	$(GO) test -count=1 -tags python -run Python ./cmd/tailor

# Installs from a git URL and from an archive, and runs the README's example.
test-install:
	$(GO) test -count=1 -timeout 30m -tags install ./tools/release

# Writes a tar.xz for each platform. It needs xz.
dist:
	$(GO) run ./tools/release -version '$(VERSION)' -out '$(DIST)' $(PLATFORMS)

lint:
	golangci-lint run ./...

# Weakens each error bound in turn, and fails if no test notices. ONLY is a pattern
# for the files or the names of the mutants to run.
mutants:
	$(GO) run ./tools/mutants -only '$(ONLY)'

# Puts N ordinary questions to each model that matches ONLY, and prints those not answered in time.
questions: build
	$(GO) run ./tools/questions -bin bin -only '$(ONLY)' -n '$(or $(N),200)' -seed '$(or $(SEED),1)'

# ONLY is a pattern for the names of the rows to run.
bench: build
	$(GO) run ./tools/bench -bin bin -only '$(ONLY)'

# Rewrites the output of the commands that the README and the docs show.
docs:
	$(GO) test ./cmd/tailor -run 'TestDocs|TestTutorial' -update

# Takes the README's screenshot anew. It needs what test-page does.
screenshot:
	$(GO) test -count=1 -tags chromium -run ThePagesPicture ./cmd/tailor -update

# Redraws the pictures of docs/figures.md, by the commands on that page.
figures: build
	cd docs && sed -n '/^```sh$$/,/^```$$/{/^```/!p;}' figures.md | PATH="$(CURDIR)/bin:$$PATH" sh -ef >/dev/null

# Needs protoc, protoc-gen-go and protoc-gen-go-grpc.
generate:
	cd plugins && protoc --go_out=internal/wire --go_opt=paths=source_relative \
		--go-grpc_out=internal/wire --go-grpc_opt=paths=source_relative model.proto
