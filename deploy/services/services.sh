#!/usr/bin/env bash
# Runs Apache Kafka and PostgreSQL on loopback, for development and tests.
#
#   services.sh start | stop             both; stop also deletes their data
#   services.sh up | down | crash NAME   kafka or postgres, keeping the data
#
# The addresses go to .services/env, or to env in $WINNOW_SERVICES. The broker also
# has listeners for mutual TLS and for SASL over TLS, with throwaway credentials.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
state=${WINNOW_SERVICES:-$here/../../.services}
mkdir -p "$state"
state=$(cd "$state" && pwd)
jars=$here/../../.tools/kafka-$(sed -n 's:.*<kafka.version>\(.*\)</kafka.version>:\1:p' "$here/pom.xml")

fail() { echo "services: $*" >&2; exit 1; }
listening() { (exec 3<>"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }

check_tools() {
	local missing=() dir
	for dir in $(printf '%s\n' /usr/lib/postgresql/*/bin /usr/pgsql-*/bin /opt/homebrew/opt/postgresql*/bin | sort -V); do
		if [ -x "$dir/initdb" ]; then PATH=$dir:$PATH; fi
	done
	java -version 2>&1 | grep -Eq 'version "(1[7-9]|[2-9][0-9])' || missing+=("java 17 or later (Debian: default-jre-headless)")
	command -v mvn >/dev/null || [ -d "$jars" ] || missing+=("mvn (Debian: maven)")
	command -v initdb >/dev/null || missing+=("initdb (Debian: postgresql)")
	command -v openssl >/dev/null || missing+=("openssl")
	[ ${#missing[@]} -eq 0 ] || fail "please install: $(printf '\n  %s' "${missing[@]}")"
}

# PostgreSQL refuses to run as root.
as_owner() {
	if [ "$(id -u)" -eq 0 ]; then (cd / && setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"); else "$@"; fi
}

# choose_ports takes five free ports in a row, below the range that the kernel hands out.
choose_ports() {
	local port
	while :; do
		base=$((20000 + RANDOM % 1200 * 10))
		for port in 0 1 2 3 4; do listening $((base + port)) && continue 2; done
		return 0
	done
}

create() {
	if [ ! -d "$jars" ]; then
		echo "Fetching Apache Kafka with Maven"
		mvn -q -B -f "$here/pom.xml" org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy-dependencies \
			-DincludeScope=runtime -DoutputDirectory="$jars.part"
		mv "$jars.part" "$jars"
	fi
	choose_ports
	# Outside the checkout, which the user that PostgreSQL runs as may not be able to enter.
	data=$(mktemp -d /tmp/winnow-services.XXXXXX)
	chmod 755 "$data"
	mkdir "$data/postgres"
	if [ "$(id -u)" -eq 0 ]; then chown nobody "$data/postgres"; fi
	as_owner initdb -D "$data/postgres" -U winnow -A trust -E UTF8 --locale=C --no-sync >"$state/postgres.log"

	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 365 -subj /CN=winnow \
		-addext subjectAltName=IP:127.0.0.1 -keyout "$state/key.pem" -out "$state/cert.pem" 2>/dev/null
	cat "$state/key.pem" "$state/cert.pem" >"$data/keystore.pem"
	sed -e "s|@DATA@|$data|g; s|@STATE@|$state|g" -e "s|@PLAIN@|$base|g; s|@CONTROLLER@|$((base + 1))|g" \
		-e "s|@TLS@|$((base + 2))|g; s|@SASL@|$((base + 3))|g" "$here/server.properties" >"$data/server.properties"
	java -cp "$jars/*" kafka.tools.StorageTool format --standalone -t winnowAAAAAAAAAAAAAAAA -c "$data/server.properties" \
		--add-scram 'SCRAM-SHA-256=[name=winnow,password=throwaway]' --add-scram 'SCRAM-SHA-512=[name=winnow,password=throwaway]' \
		>"$state/kafka.log" 2>&1 || fail "formatting Kafka's storage failed; see $state/kafka.log"
	printf 'base=%s\ndata=%s\n' "$base" "$data" >"$state/layout"
}

# kafka_pid prints the broker's id only if that process is still our broker.
kafka_pid() {
	local pid
	pid=$(cat "$state/kafka.pid" 2>/dev/null) && ps -ww -p "$pid" -o args= | grep -qF "$data/server.properties" && echo "$pid"
}

kafka_up() {
	kafka_pid >/dev/null && return
	: >"$state/kafka.log"
	nohup java -Xmx1g -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp "$jars/*" kafka.Kafka "$data/server.properties" \
		>"$state/kafka.log" 2>&1 </dev/null &
	echo $! >"$state/kafka.pid"
	for _ in $(seq 600); do
		grep -q 'Kafka Server started' "$state/kafka.log" && return
		kill -0 $! 2>/dev/null || break
		sleep 0.2
	done
	fail "Kafka did not start; see $state/kafka.log"
}

kafka_down() {
	local pid
	pid=$(kafka_pid) || return 0
	kill "-$1" "$pid"
	while kafka_pid >/dev/null; do sleep 0.1; done
}

postgres_up() {
	as_owner pg_ctl -D "$data/postgres" status >/dev/null && return
	as_owner pg_ctl -D "$data/postgres" -w -l "$data/postgres/log" start \
		-o "-p $((base + 4)) -h 127.0.0.1 -k '' -c max_connections=200 -c max_wal_size=4GB" >/dev/null </dev/null ||
		fail "PostgreSQL did not start; see $data/postgres/log"
}

postgres_down() {
	if as_owner pg_ctl -D "$data/postgres" status >/dev/null 2>&1; then as_owner pg_ctl -D "$data/postgres" -w -m "$1" stop >/dev/null; fi
}

start() {
	[ -d "$data" ] || create
	postgres_up
	kafka_up
	createdb -h 127.0.0.1 -p $((base + 4)) -U winnow winnow 2>/dev/null || true # it exists after the first start
	printf 'WINNOW_BROKERS=127.0.0.1:%s\nWINNOW_DATABASE=postgres://winnow@127.0.0.1:%s/winnow\n' "$base" $((base + 4)) | tee "$state/env"
}

stop() {
	if [ -d "$data" ]; then
		kafka_down KILL
		postgres_down immediate
		rm -rf "$data"
	fi
	rm -f "$state"/{env,layout,kafka.pid,key.pem,cert.pem}
}

base="" data=""
# shellcheck source=/dev/null
if [ -f "$state/layout" ]; then . "$state/layout"; fi
if [ "${1:-}" != stop ] || [ -d "$data" ]; then check_tools; fi
case "$*" in
start) start ;;
stop) stop ;;
"up kafka") kafka_up ;;
"up postgres") postgres_up ;;
"down kafka") kafka_down TERM ;;
"down postgres") postgres_down fast ;;
"crash kafka") kafka_down KILL ;;
"crash postgres") postgres_down immediate ;;
*) fail "usage: services.sh start | stop | {up|down|crash} {kafka|postgres}" ;;
esac
