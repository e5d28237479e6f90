#!/bin/sh
# Shows how ../b6e757e.* were made. Never make them again with later code: they stand for what users have stored.
# Usage: make.sh CHECKOUT, where CHECKOUT holds the released commit after `make build`, and apidiff is on the PATH.
set -eu
recipe=$(cd "$(dirname "$0")" && pwd)
checkout=$(cd "$1" && pwd)
PATH=$checkout/bin:$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$checkout"
go build -o "$work/sessions" "$recipe/sessions.go"
go build -o "$work/ghosts" "$recipe/ghosts.go"
cp -R "$recipe/inputs" "$work/made"
cd "$work/made"

tailgate run s01 --headless --driver sim:cautious --seed 1 --protocol plain.toml
tailgate run s02 --headless --seed 18446744073709551615 --protocol tiny.toml --no-fit
../sessions
tailgate import recording.csv
tailgate note k01 'Wears glasses; said "too fast", twice'
tailgate note k01 '=1+1 is not a formula'
tailgate exclude s02 'a rehearsal'
tailgate fit s01 --model rs,rn,paper-rs,paper-rn,react-rs
tailgate fit k01
tailgate risk s01 --draws 39
tailgate export -o export || [ -f export/ticks.csv ] # some sessions are too short to fit
../ghosts >ghosts.json
python3 -c 'import json; m = json.load(open("export/models/s01.paper-rs.json"))
print(json.dumps({key: m[key] for key in ("beta", "weights", "envelope", "libraries")}))' >minimal.json
tailgate envelope --example known-cost --demos 5 --save-demos known.json
tailgate envelope --example unknown-cost --demos 8 --save-demos unknown.json

mkdir printed help protocols
for name in study long demo; do cp "$checkout/assets/protocols/$name.toml" protocols/; done
cp ./*.toml protocols/
for file in protocols/*.toml; do tailgate protocol "$file" >"${file%.toml}.resolved"; done
for command in $(tailgate __complete '' 2>/dev/null | awk '!/^:/ { print $1 }'); do tailgate "$command" --help >"help/$command"; done

# Commands may add results, so they run in a copy.
cp -R . ../copy
line=0
while read -r command; do
	line=$((line + 1))
	# shellcheck disable=SC2086 # a list of words
	(cd ../copy && tailgate $command) >"printed/$line.json" || echo "$command: status $?"
done <commands.txt
(cd ../copy && tailgate run s03 --resume --headless --no-fit && tailgate export s03 -o resumed >&2 || true)
cp ../copy/resumed/ticks.csv s03-resumed.csv
python3 -m zipfile -c "$recipe/../b6e757e.zip" ./*

cd "$checkout"
apidiff -m -w "$work/api" tailgate
gzip -9n <"$work/api" >"$recipe/../b6e757e.api.gz"
grep -rhoP --include='*.go' --exclude='*_test.go' 'json:"\K[a-z][^",]*' . | sort -u | xargs -n 12 >"$recipe/../b6e757e.keys"
