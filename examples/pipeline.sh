#!/bin/sh
# A step for any CI system: pipeline.sh PROJECT RELEASE
# It needs WINNOW_SERVER, and WINNOW_TOKEN where tokens are on. The step fails if
# the release fails, or if no answer comes within ten minutes.
set -eu
winnow release "$1" "$2" --timeout 10m --format ids --output tests-to-run.txt
echo "$(wc -l <tests-to-run.txt) tests to run"
