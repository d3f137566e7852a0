# Static Linux binaries and their packages. Included by the Makefile.
#
#   make cross        bin/TARGET/onboard for every target; or make cross-arm64
#   make dist         dist/: a .deb and a tarball for each of ARCHS, and checksums
#   make cross-check  build and vet all code for every target
#   make cross-test   the planner's tests on both ARM word sizes, under qemu-user-static

TARGETS := armv6 armv7 arm64 amd64
armv6_ENV := GOOS=linux GOARCH=arm GOARM=6
armv7_ENV := GOOS=linux GOARCH=arm GOARM=7
arm64_ENV := GOOS=linux GOARCH=arm64
amd64_ENV := GOOS=linux GOARCH=amd64
armv6_QEMU := qemu-arm-static -cpu arm1176
arm64_QEMU := qemu-aarch64-static -cpu cortex-a53

# Raspberry Pi OS calls ARMv6 armhf, and one package serves every 32-bit Pi.
ARCHS := armhf arm64 amd64
armhf_TARGET := armv6
arm64_TARGET := arm64
amd64_TARGET := amd64

CROSS := $(TARGETS:%=cross-%)
CHECKS := $(TARGETS:%=cross-check-%)
EMULATED := cross-test-armv6 cross-test-arm64
.PHONY: cross cross-check cross-test dist $(CROSS) $(CHECKS) $(EMULATED)

cross: $(CROSS)
cross-check: $(CHECKS)
cross-test: $(EMULATED)

$(CROSS): cross-%:
	$($*_ENV) $(BUILD) -o bin/$*/onboard ./cmd/onboard

# Code that is only checked is not optimised, which is most of a cold build. amd64
# shares the build that the tests use.
UNOPTIMISED = $(if $(filter-out amd64,$*),-gcflags='all=-N -l -dwarf=false')
$(CHECKS): cross-check-%:
	$($*_ENV) $(GO) build $(UNOPTIMISED) ./...
	$($*_ENV) $(GO) vet $(UNOPTIMISED) ./...

$(EMULATED): cross-test-%:
	$($*_ENV) $(GO) test -short -exec '$($*_QEMU)' ./planner/... ./socp/...

# Files carry the commit's time, so one commit always gives the same packages.
dist: export SOURCE_DATE_EPOCH ?= $(or $(call git,log -1 --format=%ct),$(shell date +%s))
dist: $(foreach arch,$(ARCHS),cross-$($(arch)_TARGET))
	rm -rf dist
	$(foreach arch,$(ARCHS),packaging/pack bin/$($(arch)_TARGET)/onboard '$(VERSION)' $(arch) dist &&) true
	cd dist && sha256sum onboard_* >SHA256SUMS
	@! find $(foreach arch,$(ARCHS),bin/$($(arch)_TARGET)/onboard) -size +25000000c -printf '%p is %s bytes: over 25 MB\n' | grep .
