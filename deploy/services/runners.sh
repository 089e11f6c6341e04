#!/usr/bin/env bash
# Installs behave, Robot Framework and Cucumber under .tools/runners, for the tests that drive them. It needs Python and Node.js.
set -euo pipefail
into=$(cd "$(dirname "$0")/../.." && pwd)/.tools/runners

if [ ! -f "$into/ready" ]; then
	python3 -m venv "$into"
	"$into/bin/pip" install -q 'behave~=1.3' 'robotframework~=7.5'
	npm install --silent --no-audit --no-fund --prefix "$into" @cucumber/cucumber@12
	touch "$into/ready"
fi
