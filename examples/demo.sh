#!/bin/sh
# Starts the embedded service, sends a suite, edits it, and carries a release from its plan to a gate that opens.
set -eu
cd "$(dirname "$0")/.."
work=$(mktemp -d)
# The demo must not reach a service that the environment is set up for.
for name in $(env | sed -n 's/^\(WINNOW_[A-Z_]*\)=.*/\1/p'); do unset "$name"; done

bin/winnow serve --listen 127.0.0.1:0 --database "$work/demo.db" --maintain word2vec,glove,fasttext --draft-quiet 200ms 2>"$work/log" &
service=$!
trap 'kill $service 2>/dev/null; wait; rm -rf "$work"' EXIT
until address=$(sed -n 's/.*msg=listening address=\([^ ]*\).*/\1/p' "$work/log") && [ -n "$address" ]; do
	kill -0 $service 2>/dev/null || { cat "$work/log" >&2; exit 1; }
	sleep 0.1
done
export WINNOW_SERVER="$address"

step() {
	printf '\n# %s\n' "$1"
	shift
	echo "\$ winnow $*"
	bin/winnow "$@"
}
echo "Winnow is serving at $address. The suite is made up: diagnostics of a brake controller."
step "Send the suite." send examples/diagnostics.csv --project brakes
step "Release 4.2 changed security access, and can afford a fifth of the tests." \
	release brakes 4.2 --budget 20% --changes examples/changes-4.2.md
step "Its results come in, with one failure." send examples/results-4.2.csv --project brakes --release 4.2
step "The service keeps the vocabulary and three word models current." status brakes --wait 2m
step "A tester edits one test." send examples/edit.jsonl --project brakes
step "The vocabulary has its new words, and each model has gone on to a new generation." status brakes --wait 2m
step "Release 4.3 changed the wheel speed sensors. This is its first candidate." \
	release brakes 4.3-rc1 --budget 20% --changes examples/changes-4.3.md
step "The same suite and budget gave other tests. These came and went, and why." compare brakes 4.2 4.3-rc1

# fill_in RELEASE FIRST plays the testers of a plan. Its first test gets the result FIRST, and all others pass.
fill_in() {
	bin/winnow progress brakes "$1" --format json | awk -F '"' -v first="$2" '
		BEGIN { print "id,result,defects" }
		$2 == "failures" { exit }
		$2 == "id" { id = $4 }
		$2 == "status" && $4 != "passed" { print id "," (rows++ ? "passed," : first) }' >"$work/$1.csv"
}
fill_in 4.3-rc1 failed,BRK-345
step "The testers send their sheet back. One test has failed." send "$work/4.3-rc1.csv" --project brakes --release 4.3-rc1
step "So the gate is closed." progress brakes 4.3-rc1
step "The second candidate has a fix. It runs what that touches, and carries the other passes." \
	release brakes 4.3-rc2 --continues 4.3-rc1 --budget 15 --focus "Fix the filter of the rear wheel speed sensors"
fill_in 4.3-rc2 passed,
step "This time everything passes." send "$work/4.3-rc2.csv" --project brakes --release 4.3-rc2
step "The gate opens: with --strict, this exits with 0." progress brakes 4.3-rc2 --strict
