VERSION  ?= $(shell packaging/version)
ARCHES   ?= amd64 arm64 arm
PLATFORMS ?= $(ARCHES:%=linux/%) $(if $(filter file,$(origin ARCHES)),windows/amd64 darwin/amd64 darwin/arm64)
MAINTAINER ?= $(or $(shell git config user.name),$(shell id -un)) <$(or $(shell git config user.email),$(shell id -un)@localhost)>
FUZZTIME ?= 30s
RELEASE  ?= $(shell git rev-parse --short HEAD)

# Tools are installed into bin/ under their versions, so a new pin takes effect.
LINT_VERSION := v2.15.0
NFPM_VERSION := v2.46.0
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
LINT := bin/golangci-lint-$(LINT_VERSION)/golangci-lint
NFPM := bin/nfpm-$(NFPM_VERSION)/nfpm
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)/apidiff

MODULE := github.com/forecastd/forecastd
BUILD := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

.PHONY: build test faults bench lint vet-platforms api record-api fuzz package clean

build:
	$(BUILD) -o forecastd ./cmd/forecastd

test:
	go test ./...

faults:
	go test ./internal/testkit/faults -count 1 -parallel 1 -timeout 1h -v -long

bench: build
	for measurement in drain latency history scale steady regions; do go run ./bench/load $$measurement || exit; done

lint: $(LINT)
	$(LINT) run ./...

# One platform of each kind that differs from the usual Linux: by system, or by the size of an int.
vet-platforms:
	for platform in windows/amd64 darwin/arm64 linux/arm; do \
		CGO_ENABLED=0 GOARM=6 GOOS=$${platform%/*} GOARCH=$${platform#*/} go vet -trimpath ./... || exit; \
	done

# Fails if a program written against a release in api/ would no longer compile.
api: $(APIDIFF)
	@for release in api/*.zip; do \
		$(APIDIFF) -m -incompatible $$release $(MODULE) >bin/apidiff.out 2>bin/apidiff.log || { cat bin/apidiff.log; exit 1; }; \
		if grep -vxFf api/harmless.txt bin/apidiff.out; then echo "These changes break the release in $$release."; exit 1; fi; \
	done

# Records the exported names of the checkout, to be held from then on.
record-api: $(APIDIFF)
	GOFLAGS=-trimpath $(APIDIFF) -m -w api/$(RELEASE).zip $(MODULE)

# go test fuzzes one target at a time.
fuzz:
	@grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z0-9_]*' . | while IFS=': ' read -r file _ target; do \
		echo "$$target in $$file"; \
		go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) "$$(dirname "$$file")" || exit; \
	done

# Archives for every platform, and a .deb for each of Linux's, in dist/.
package: build $(NFPM)
	rm -rf dist
	mkdir -p dist/stage
	for shell in bash zsh fish; do ./forecastd completion $$shell > dist/stage/completion.$$shell || exit; done
	for platform in $(PLATFORMS); do \
		VERSION='$(VERSION)' MAINTAINER='$(MAINTAINER)' NFPM='$(NFPM)' packaging/build $$platform || exit; \
	done
	rm -r dist/stage

clean:
	rm -rf forecastd bin dist

$(LINT):
	GOBIN='$(CURDIR)/$(@D)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(NFPM):
	GOBIN='$(CURDIR)/$(@D)' go install github.com/goreleaser/nfpm/v2/cmd/nfpm@$(NFPM_VERSION)

$(APIDIFF):
	GOBIN='$(CURDIR)/$(@D)' go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
