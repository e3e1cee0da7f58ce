GOLANGCI_LINT := bin/golangci-lint-v2.15.0/golangci-lint
# The released commits, oldest first. `make bench` compares with RELEASE.
RELEASES := dc16b80 33ed9ff
RELEASE ?= $(lastword $(RELEASES))
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
BASELINES ?= regression regression-hard regression-bsds300 regression-msrc
# Debian's own, which sees the python3-* packages.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

# The project's own tools. ./... does not reach into a dot-folder.
TOOLS := ./.ci/thickmaps
KERNEL := ./bench/potts/internal/kernel
# The tests that pin exact results, or compare a fast path with its plain twin.
PINNED := Equal|TheSame|Recorded|Released|Exact|ByHand

.PHONY: build install test test-portable test-arm64 test-slurm test-install test-python test-windows
.PHONY: lint generate compat
.PHONY: bench bench-limits bench-twins bench-arm64 bench-python need-data check baselines model figures
.PHONY: dist wheels clean

build:
	go build -o bin/pottsbench ./cmd/pottsbench

install:
	go install ./cmd/pottsbench

test:
	go test -timeout 30m ./...

# The methods without their assembly, and the builds for other systems.
test-portable:
	go test -tags purego ./bench/potts/internal/... ./bench/potts/multiscale/... ./datasets/raster/...
	GOOS=darwin GOARCH=arm64 go build ./bench/... ./datasets/... ./metrics/...

# The same results on an emulated arm64, which fuses multiplications and has NEON kernels. Needs qemu-user.
ARM64 := GOOS=linux GOARCH=arm64
test-arm64:
	$(ARM64) go vet $(KERNEL)
	$(ARM64) go test -exec qemu-aarch64 $(KERNEL) -kernels neon
	$(ARM64) go test -exec qemu-aarch64 -tags purego $(KERNEL) -kernels portable
	$(ARM64) POTTSBENCH_DATA= POTTSBENCH_REFERENCE= go test -exec qemu-aarch64 -run '$(PINNED)' \
		./bench/potts/internal/solver ./bench/potts/multiscale ./metrics/... ./datasets/raster/...
	$(ARM64) go build -o bin/pottsbench-arm64 ./cmd/pottsbench
	go test -count=1 ./configs/baselines/released -run SameCounts \
		-emulator qemu-aarch64 -program "$(CURDIR)/bin/pottsbench-arm64"

test-slurm:
	.ci/slurm go test -count=1 -run Slurm ./cmd/...

test-install:
	PYTHON=$(PYTHON) .ci/install

# The module from this checkout, with the program that `make build` writes.
WITH_MODULE := PYTHONPATH="$(CURDIR)/cmd/python" POTTSBENCH_PROGRAM="$(CURDIR)/bin/pottsbench" PYTHONDONTWRITEBYTECODE=1
PYTHON_FILES = $(shell git ls-files --cached --others --exclude-standard '*.py')
test-python: build
	$(PYTHON) -m flake8 --max-line-length 120 $(PYTHON_FILES)
	$(PYTHON) -m mypy --config-file cmd/python/pyproject.toml --cache-dir bin/mypy \
		$(filter-out cmd/python/tests/%,$(PYTHON_FILES))
	$(WITH_MODULE) $(PYTHON) -m pytest -q -p no:cacheprovider cmd/python

test-windows:
	.ci/wine

lint: $(GOLANGCI_LINT)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "run gofmt -w on: $$unformatted"; exit 1; }
	go vet ./... $(TOOLS)
	$(GOLANGCI_LINT) run ./... $(TOOLS)

$(GOLANGCI_LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(lastword $(subst -, ,$(@D)))

# The two promises, to every release: its API still compiles, and its files still work.
compat: build $(RELEASES:%=bin/released/%/go.mod)
	go test -C .ci/apicheck .
	for r in $(RELEASES); do go run -C .ci/apicheck . "$(CURDIR)/bin/released/$$r" "$(CURDIR)" || exit; done
	go test -count=1 ./configs/baselines/released -program "$(CURDIR)/bin/pottsbench" -sources "$(CURDIR)/bin/released"

# A release's source. A shallow clone lacks it.
.PRECIOUS: bin/released/%/go.mod
bin/released/%/go.mod:
	git cat-file -e $* 2>/dev/null || git fetch --unshallow
	mkdir -p $(@D)
	git archive --output $(@D).tar $*
	tar -xf $(@D).tar -C $(@D)
	rm $(@D).tar

bin/released/%/pottsbench: bin/released/%/go.mod
	go build -C $(@D) -buildvcs=false -o pottsbench ./cmd/pottsbench

generate:
	go generate ./...

# Today's program against the newest release, or another RELEASE. ONLY=eval picks workloads by name.
bench: need-data build bin/released/$(RELEASE)/pottsbench bin/thickmaps
	.ci/speed '$(ONLY)' bin/released/$(RELEASE)/pottsbench

bench-limits: need-data build bin/thickmaps bin/tiled.png
	.ci/speed '$(ONLY)'

# Each fast path against its plain twin. The plain solver takes minutes.
bench-twins:
	go test -p 1 -run '^$$' -bench . -timeout 30m ./...

bench-arm64: need-data
	.ci/instructions/count "$$POTTSBENCH_DATA/BSR/BSDS500/data/images/val/227092.jpg" $(POTTS_FLAGS)

# The command line, pottsbench.evaluate, and a first and a later epoch, on the same 200 maps.
bench-python: need-data build bin/thickmaps
	$(WITH_MODULE) $(PYTHON) cmd/python/benchmark.py bin/thickmaps

bin/thickmaps: | need-data
	go run ./.ci/thickmaps "$$POTTSBENCH_DATA" $@.part
	mv $@.part $@

# 12 megapixels, tiled from the largest squares in BSDS500's val images. Needs ImageMagick.
bin/tiled.png: | need-data
	mkdir -p $(@D)
	cd "$$POTTSBENCH_DATA/BSR/BSDS500/data/images/val" && export LC_ALL=C && \
		montage $$(ls *.jpg) $$(ls *.jpg | head -n 30) -crop 321x321+0+0 +repage -tile 13x -geometry +0+0 miff:- | \
		convert - -crop 4000x3000+0+0 +repage "PNG24:$(CURDIR)/$@"

need-data:
	@test -d "$$POTTSBENCH_DATA/BSR" || { echo "set POTTSBENCH_DATA to a folder that holds BSDS500 as BSR/"; exit 1; }

check: build
	for e in $(BASELINES); do bin/pottsbench check $$e --baseline configs/baselines/$$e.json --exact || exit; done

baselines: build
	for e in $(BASELINES); do bin/pottsbench check $$e --baseline configs/baselines/$$e.json --update || exit; done

# potts-learned's built-in model. The same data gives the same bytes on any machine.
model: build
	bin/pottsbench fit --dataset bsds500/train --out bench/potts/multiscale/learned.model

# The manual's pictures. The second is the gallery of a report, without the tables above it.
figures: need-data build
	bin/pottsbench run leaderboard --out bin/leaderboard
	mkdir -p docs/figures
	cp bin/leaderboard/plots/pr.png docs/figures/precision-recall.png
	bin/pottsbench run --dataset hard/8 --add potts-learned --out bin/scenes
	sed 's|</style>|header, #tables, #plots { display: none }&|' bin/scenes/report.html > bin/gallery.html
	chromium --headless --no-sandbox --hide-scrollbars --window-size=1280,760 \
		--screenshot=docs/figures/report.png bin/gallery.html

dist:
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*} arch=$${platform#*/}; name=pottsbench-$$os-$$arch; \
		rm -rf dist/$$name dist/$$name.zip; mkdir -p dist/$$name; \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch go build -trimpath -buildvcs=auto -o dist/$$name/ ./cmd/pottsbench; \
		cp -R README.md CONTRIBUTING.md docs dist/$$name/; \
		if [ $$os = windows ]; then (cd dist && zip -qr $$name.zip $$name); \
		else tar -C dist -czf dist/$$name.tar.gz $$name; fi; \
		rm -r dist/$$name; \
	done

wheels:
	rm -f dist/pottsbench-*.whl
	$(PYTHON) cmd/python/backend.py dist $(PLATFORMS)

clean:
	rm -rf bin dist
