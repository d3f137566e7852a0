GO ?= go
LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)
FUZZTIME ?= 30s
RACED ?= ./...
export CGO_ENABLED := 0

# The version is the tag on this commit. Between tags it is the release in
# version.go with the commit's time and name, so that later sorts later.
# Without git, say `make VERSION=… COMMIT=…`.
git = $(if $(wildcard .git),$(shell TZ=UTC git $(1) 2>/dev/null))
RELEASE := $(shell sed -n 's/^const release = "\(.*\)"/\1/p' cmd/onboard/version.go)
TAG := $(patsubst v%,%,$(call git,describe --tags --exact-match --match 'v[0-9]*'))
VERSION := $(or $(TAG),$(RELEASE)$(call git,log -1 --abbrev=12 --date=format-local:%Y%m%d%H%M%S --format=+git%cd.%h))
COMMIT := $(call git,describe --always --abbrev=12 --exclude '*' --dirty=-modified)

# The binary must stay under 25 MB. HTTP/2 is left out, since browsers use it only
# with TLS, and packages that never run in a hot loop are not inlined.
COLD := crypto/... net/... vendor/... go/... regexp/... archive/... encoding/xml encoding/asn1 math/big \
	database/... log/... mime/... text/... github.com/alecthomas/... github.com/pelletier/... github.com/pion/... github.com/xuri/... \
	github.com/bluenviron/gomavlib/v3/pkg/dialects/... golang.org/x/net/... golang.org/x/text/... \
	github.com/peterstace/... modernc.org/sqlite \
	./cmd/... ./hil/... ./mavlink \
	$(addprefix ./internal/,ardupilot chart console demo doctor export fleet ground progress record report settings state station task/... tiles web)
SMALL := -tags nethttpomithttp2 $(foreach p,$(COLD),-gcflags=$p=-l) -gcflags=crypto/internal/fips140/sha256=
BUILD = $(GO) build -trimpath $(SMALL) -ldflags '-s -w $(LINK) -X main.version=$(VERSION) -X main.commit=$(COMMIT)'

.PHONY: build test race lint bench fuzz hil clean

build:
	$(BUILD) -o onboard ./cmd/onboard

test:
	$(GO) test ./...

race:
	CGO_ENABLED=1 $(GO) test -race -short $(RACED)

lint: $(LINT)
	$(LINT) run --allow-serial-runners ./...

bench:
	$(GO) test -run '^$$' -bench . -benchmem ./...

# Each fuzz target in turn, for FUZZTIME. Go would spend up to a minute on shortening each new input.
fuzz:
	@set -e; grep -rHo --include='*_test.go' '^func Fuzz[A-Za-z0-9_]*' . | while IFS=': ' read -r file _ name; do \
		echo "$$name in $${file%/*}"; \
		$(GO) test -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x "$${file%/*}"; \
	done

# make hil ARDUCOPTER=path [ARDUCOPTER_4_4=path] [BENCH=link]: the scenarios on ArduCopter SITL, and on a bench autopilot.
binary = $(abspath $(patsubst ~/%,$(HOME)/%,$(1)))
hil:
	ARDUCOPTER='$(call binary,$(ARDUCOPTER))' ARDUCOPTER_4_4='$(call binary,$(ARDUCOPTER_4_4))' BENCH='$(BENCH)' \
		$(GO) test -count=1 -timeout 60m -v ./hil/...

clean:
	rm -rf onboard bin dist

# The linter is built outside the module, whose graph it would swell.
$(LINT):
	GOBIN=$(CURDIR)/bin $(GO) install $(foreach p,github.com golang.org honnef.co,-gcflags='$p/...=-l -dwarf=false') -ldflags '-s -w' \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

include cross.mk
