# Binaries for other computers, and their packages. Included by the Makefile.
#
#   make cross        bin/TARGET/onboard for every Linux target; or make cross-arm64, cross-windows-amd64
#   make dist         dist/: a .deb and a tarball for each of ARCHS, an archive for each of LAPTOPS, and checksums
#   make cross-check  type-check all code for every target
#   make cross-test   the planner's tests on both ARM word sizes, under qemu-user-static

TARGETS := armv6 armv7 arm64 amd64
LAPTOPS := windows-amd64 macos-arm64 macos-amd64
armv6_ENV := GOOS=linux GOARCH=arm GOARM=6
armv7_ENV := GOOS=linux GOARCH=arm GOARM=7
arm64_ENV := GOOS=linux GOARCH=arm64
amd64_ENV := GOOS=linux GOARCH=amd64
windows-amd64_ENV := GOOS=windows GOARCH=amd64
macos-arm64_ENV := GOOS=darwin GOARCH=arm64
macos-amd64_ENV := GOOS=darwin GOARCH=amd64
armv6_QEMU := qemu-arm-static -cpu arm1176
arm64_QEMU := qemu-aarch64-static -cpu cortex-a53

# Raspberry Pi OS calls ARMv6 armhf, and one package serves every 32-bit Pi.
ARCHS := armhf arm64 amd64
armhf_TARGET := armv6

target_of = $(or $($(1)_TARGET),$(1))
binary_of = bin/$(1)/onboard$(if $(filter windows-%,$(1)),.exe)
setting_of = $(patsubst $(2)=%,%,$(filter $(2)=%,$($(1)_ENV)))
PACKED := $(foreach name,$(ARCHS) $(LAPTOPS),$(call target_of,$(name)))

CROSS := $(addprefix cross-,$(TARGETS) $(LAPTOPS))
EMULATED := cross-test-armv6 cross-test-arm64
.PHONY: cross cross-check cross-test dist $(CROSS) $(EMULATED)

cross: $(TARGETS:%=cross-%)
cross-test: $(EMULATED)

# On x86-64 the padding between functions is a third of a megabyte.
$(filter %-amd64,$(CROSS)): LINK := -funcalign 4
$(CROSS): cross-%:
	$($*_ENV) $(BUILD) -o $(call binary_of,$*) ./cmd/onboard

cross-check:
	$(GO) run ./internal/typecheck $(sort $(foreach t,$(TARGETS) $(LAPTOPS),$(call setting_of,$t,GOOS)/$(call setting_of,$t,GOARCH)))

$(EMULATED): cross-test-%:
	$($*_ENV) $(GO) test -short -exec '$($*_QEMU)' ./planner/... ./socp/...

# Files carry the commit's time, so one commit always gives the same packages.
dist: export SOURCE_DATE_EPOCH ?= $(or $(call git,log -1 --format=%ct),$(shell date +%s))
dist: $(PACKED:%=cross-%)
	rm -rf dist
	$(foreach name,$(ARCHS) $(LAPTOPS),packaging/pack $(call binary_of,$(call target_of,$(name))) '$(VERSION)' $(name) dist &&) true
	cd dist && sha256sum onboard_* >SHA256SUMS
	@! find $(foreach t,$(PACKED),$(call binary_of,$t)) -size +25000000c -printf '%p is %s bytes: over 25 MB\n' | grep .
