# `make bench`. Each benchmark's tables are kept in OUT/NAME.md, so a run that was stopped goes on
# from there, and one that fails leaves the others. Delete a file to have it measured again.
PYTHON ?= python3
OUT ?= build/benchmarks
SHELL := bash
.SHELLFLAGS := -o pipefail -c
.NOTPARALLEL:

TREE := $(OUT)/gated.npz
FOLDER := "$(DATA)"

# The module and arguments of each benchmark.
latin := jobs latin --out $(OUT)
hanzi := jobs hanzi --out $(OUT)
scale := jobs scale --out $(OUT)
scans := scans $(FOLDER) $(TREE) $(OUT)/broad.npz $(OUT)/baird-mallows.npz --hanzi $(OUT)/hanzi.npz
curves := curves $(FOLDER) $(OUT) $(OUT)/curves.png
unfamiliar := unfamiliar $(TREE) $(FOLDER)
lookup := lookup $(TREE) $(OUT)/baird-mallows.npz $(OUT)/hanzi.npz
exported := exported speed $(TREE) $(FOLDER)
platforms := exported platforms $(TREE) $(FOLDER)
recognition := recognition $(TREE) $(FOLDER)
lines := lines $(OUT)/broad.npz $(FOLDER)
generator := generator $(TREE)
coverage := coverage $(TREE) $(FOLDER)
samples := samples
data_loader := data_loader
growth := growth
scaling := scaling
mixed_load := mixed_load
soak := soak --kills 20 --pauses 2 --full-disks 2
real_glyphs := real_glyphs $(FOLDER)
training := training $(FOLDER)
calibration := calibration $(FOLDER) --hanzi-font "Noto Sans CJK SC" --hanzi-font "AR PL SungtiL GB"

ON_TREES := lookup scans curves unfamiliar exported platforms recognition lines generator coverage
OTHERS := scale samples data_loader growth scaling mixed_load soak real_glyphs training calibration
tables = $(patsubst %,$(OUT)/%.md,$(1))

.PHONY: all
all: $(call tables,latin hanzi $(ON_TREES) $(OTHERS))
	@echo "The tables are in $(OUT)."

$(call tables,$(ON_TREES)): $(OUT)/latin.md
$(call tables,lookup scans): $(OUT)/hanzi.md

$(OUT)/%.md: | $(OUT)/venv/.installed
	$(OUT)/venv/bin/python -u -m benchmarks.$($*) | tee $@.part
	@mv $@.part $@

# The peers are not pinned, so they get an environment of their own.
.PRECIOUS: $(OUT)/venv/.installed
$(OUT)/venv/.installed:
	$(PYTHON) -m venv $(OUT)/venv
	$(OUT)/venv/bin/pip install --quiet --constraint requirements.txt --editable '.[bench]'
	$(OUT)/venv/bin/python -c 'from preclassifier.building.stages import warm_up; warm_up()'
	@touch $@
