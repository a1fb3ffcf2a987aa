# The add-on's tests run in the oldest Blender and in the newest long-term one, with no numba and no Thalweg.
# `thalweg render` runs from an install with the `render` extra.
BLENDER := $(abspath $(VENV))/blender
export THALWEG_TEST_BLENDER := $(BLENDER)

BPY_LIBRARIES := libgl1 libegl1 libsm6 libice6 libx11-6 libxext6 libxfixes3 libxi6 libxkbcommon0 libxrender1 \
	libxxf86vm1 libgomp1
# uv takes the Python from pyenv or the system, and downloads one if there is none.
blender_venv = $(BIN)/uv venv --quiet --clear $(@D) \
	--python $(firstword $(wildcard $(or $(PYENV_ROOT),$(HOME)/.pyenv)/versions/$(1).*/bin/python) $(1)) \
	&& $(BIN)/uv pip install --quiet --python $(@D) $(2) && touch $@

.PHONY: addon

addon: $(VENV)/has-core
	$(BIN)/python tools/build_addon.py

test: $(BLENDER)/4.2/ready $(BLENDER)/5.2/ready $(BLENDER)/render/ready

bench: $(if $(filter blender,$(or $(ONLY),blender)),$(BLENDER)/4.2/ready)

$(BLENDER)/prepared: | $(VENV)/has-test
	if command -v apt-get >/dev/null && ! dpkg -s $(BPY_LIBRARIES) >/dev/null 2>&1; then \
		apt-get update -qq && apt-get install -y -qq $(BPY_LIBRARIES); fi
	$(BIN)/pip install --quiet uv
	mkdir -p $(@D) && touch $@

$(BLENDER)/4.2/ready: tests/blender/setup.mk | $(BLENDER)/prepared
	$(call blender_venv,3.11,"bpy==4.2.*" "numpy<2" pytest)

$(BLENDER)/5.2/ready: tests/blender/setup.mk | $(BLENDER)/prepared
	$(call blender_venv,3.13,"bpy==5.2.*" pytest)

$(BLENDER)/render/ready: pyproject.toml | $(BLENDER)/prepared
	$(call blender_venv,3.11,--editable ".[render]")
