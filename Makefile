PREFIX ?= /usr/local

BUILD_PACKAGES := gcc libc6-dev pkg-config libsdl2-dev libgl1-mesa-dev libxcursor-dev libxi-dev \
	libxinerama-dev libxrandr-dev libxxf86vm-dev mesa-utils
TEST_PACKAGES := xvfb xauth xdotool libgl1-mesa-dri chromium ffmpeg r-base-core python3-pandas \
	dbus-daemon x11-xkb-utils fonts-dejavu-core

LINT_VERSION := v2.15.0
LINT := .tools/golangci-lint-$(LINT_VERSION)

COMMIT := $(shell git rev-parse --short HEAD 2>/dev/null)
LDFLAGS := -X tailgate/cmd/internal/version.commit=$(COMMIT)
XVFB := xvfb-run -a -s "-screen 0 1280x720x24"

.PHONY: build run test test-race test-kernel test-windows lint vet-windows bench validate install uninstall dist dist-windows clean \
	build-packages test-packages

build: build-packages
	@.ci/step "Building the programs, which takes a few minutes the first time" go build -ldflags "$(LDFLAGS)" -o bin/ ./cmd/...

run: build
	@bin/tailgate demo

test: test-packages lint
	$(XVFB) go test -tags window -timeout 30m ./...

# The code in which goroutines share state: sessions, the recorder, ghosts and sound.
test-race: build-packages
	go test -race -timeout 30m ./data ./experiment ./experiment/internal/... ./internal/sound/speaker

test-kernel: build-packages
	.ci/test-kernel

test-windows: test-packages
	@.ci/windows test

vet-windows:
	@.ci/windows vet

lint: build-packages $(LINT)
	@unformatted=$$(gofmt -l .); [ -z "$$unformatted" ] || { echo "Run gofmt -w on: $$unformatted"; exit 1; }
	@.ci/step "Compiling" go build ./...
	go vet -tags window,kernel,validate ./...
	$(LINT) run

# One package at a time, so that benchmarks do not compete for cores.
bench: test-packages
	@go version; echo "$$(uname -sm), $$(getconf _NPROCESSORS_ONLN) cores"
	$(XVFB) go test -tags window -p 1 -timeout 60m -run '^$$' -bench . -benchmem ./...

validate:
	go test -tags validate -timeout 120m -count 1 -v -run Validate ./irl

install: build
	@.ci/package install "$(DESTDIR)$(PREFIX)"

uninstall:
	@.ci/package uninstall "$(DESTDIR)$(PREFIX)"

dist: build
	@.ci/package dist

dist-windows:
	@.ci/windows dist

clean:
	rm -rf bin dist .tools

build-packages:
	@.ci/need-packages $(BUILD_PACKAGES)

test-packages:
	@.ci/need-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)

$(LINT):
	@GOBIN="$(CURDIR)/.tools" .ci/step "Installing golangci-lint $(LINT_VERSION)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	@mv .tools/golangci-lint $@
