#!/usr/bin/env bash
# Runs Apache Kafka and PostgreSQL on loopback, for development and tests.
#
#   services.sh start | stop                   both; stop also deletes their data
#   services.sh up | down | crash NAME [NODE]  kafka or postgres, keeping the data
#
# Kafka has one node, or $WINNOW_KAFKA_NODES of them, up to three.
# The addresses go to .services/env, or to env in $WINNOW_SERVICES. The broker also
# has listeners for mutual TLS and for SASL over TLS, with throwaway credentials.
# With $WINNOW_PGBOUNCER set, start also puts PgBouncer in front of PostgreSQL, in transaction mode.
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
	PATH=$PATH:/usr/sbin
	[ -z "${WINNOW_PGBOUNCER:-}" ] || command -v pgbouncer >/dev/null || missing+=("pgbouncer")
	[ ${#missing[@]} -eq 0 ] || fail "please install: $(printf '\n  %s' "${missing[@]}")"
}

# PostgreSQL refuses to run as root.
as_owner() {
	if [ "$(id -u)" -eq 0 ]; then (cd / && setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"); else "$@"; fi
}

# choose_ports takes ten ports for each node, below the range that the kernel hands out.
choose_ports() {
	local port
	while :; do
		base=$((20000 + RANDOM % 400 * 30))
		for port in $(seq 0 $((10 * nodes - 1))); do listening $((base + port)) && continue 2; done
		return 0
	done
}

# port_of prints a node's first port.
port_of() { echo $((base + 10 * ($1 - 1))); }

format_kafka() {
	local port voters="" other
	port=$(port_of "$1")
	for other in $(seq "$nodes"); do voters+=",$other@127.0.0.1:$(($(port_of "$other") + 1))"; done
	sed -e "s|@DATA@|$data|g; s|@STATE@|$state|g; s|@NODE@|$1|g; s|@NODES@|$nodes|g; s|@MAJORITY@|$((nodes / 2 + 1))|g" \
		-e "s|@PLAIN@|$port|g; s|@CONTROLLER@|$((port + 1))|g; s|@TLS@|$((port + 2))|g; s|@SASL@|$((port + 3))|g" \
		-e "s|@VOTERS@|${voters#,}|g" "$here/server.properties" >"$data/server-$1.properties"
	java -cp "$jars/*" kafka.tools.StorageTool format -t winnowAAAAAAAAAAAAAAAA -c "$data/server-$1.properties" \
		--add-scram 'SCRAM-SHA-256=[name=winnow,password=throwaway]' --add-scram 'SCRAM-SHA-512=[name=winnow,password=throwaway]' \
		>"$state/kafka-$1.log" 2>&1 || fail "formatting Kafka's storage failed; see $state/kafka-$1.log"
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
	for node in $(seq "$nodes"); do format_kafka "$node"; done
	printf 'base=%s\ndata=%s\nnodes=%s\n' "$base" "$data" "$nodes" >"$state/layout"
}

# kafka_pid prints a node's id only if that process is still our broker.
kafka_pid() {
	local pid
	pid=$(cat "$state/kafka-$1.pid" 2>/dev/null) && ps -ww -p "$pid" -o args= | grep -qF "$data/server-$1.properties" && echo "$pid"
}

# kafka_up starts the given nodes together, since each waits for a majority.
kafka_up() {
	local node
	for node in "$@"; do
		kafka_pid "$node" >/dev/null && continue
		: >"$state/kafka-$node.log"
		nohup java -Xmx1g -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp "$jars/*" kafka.Kafka "$data/server-$node.properties" \
			>"$state/kafka-$node.log" 2>&1 </dev/null &
		echo $! >"$state/kafka-$node.pid"
	done
	for node in "$@"; do kafka_await "$node"; done
}

kafka_await() {
	for _ in $(seq 600); do
		grep -q 'Kafka Server started' "$state/kafka-$1.log" && return
		kill -0 "$(cat "$state/kafka-$1.pid")" 2>/dev/null || break
		sleep 0.2
	done
	fail "Kafka did not start; see $state/kafka-$1.log"
}

kafka_down() {
	local signal=$1 node pid
	shift
	for node in "$@"; do
		pid=$(kafka_pid "$node") || continue
		kill "-$signal" "$pid"
		while kafka_pid "$node" >/dev/null; do sleep 0.1; done
	done
}

postgres_up() {
	as_owner pg_ctl -D "$data/postgres" status >/dev/null && return
	as_owner pg_ctl -D "$data/postgres" -w -l "$data/postgres/log" start \
		-o "-p $((base + 4)) -h 127.0.0.1 -k '' -c max_connections=200 -c max_wal_size=4GB -c wal_level=logical" >/dev/null </dev/null ||
		fail "PostgreSQL did not start; see $data/postgres/log"
}

postgres_down() {
	if as_owner pg_ctl -D "$data/postgres" status >/dev/null 2>&1; then as_owner pg_ctl -D "$data/postgres" -w -m "$1" stop >/dev/null; fi
}

# pgbouncer_pid prints its id only if that process is still our PgBouncer.
pgbouncer_pid() {
	local pid
	pid=$(cat "$data/postgres/pgbouncer.pid" 2>/dev/null) && ps -ww -p "$pid" -o args= | grep -qF "$data/pgbouncer.ini" && echo "$pid"
}

# pgbouncer_up has fewer sessions than an instance has connections, so that each is shared.
pgbouncer_up() {
	pgbouncer_pid >/dev/null && return
	echo '"winnow" ""' >"$data/pgbouncer.users"
	cat >"$data/pgbouncer.ini" <<-END
		[databases]
		* = host=127.0.0.1 port=$((base + 4))
		[pgbouncer]
		listen_addr = 127.0.0.1
		listen_port = $((base + 5))
		unix_socket_dir =
		auth_type = trust
		auth_file = $data/pgbouncer.users
		pool_mode = transaction
		default_pool_size = 4
		server_round_robin = 1
		pidfile = $data/postgres/pgbouncer.pid
		logfile = $data/postgres/pgbouncer.log
	END
	chmod 644 "$data"/pgbouncer.{ini,users}
	as_owner pgbouncer -q -d "$data/pgbouncer.ini" </dev/null >/dev/null || fail "PgBouncer did not start; see $data/postgres/pgbouncer.log"
}

pgbouncer_down() {
	local pid
	if pid=$(pgbouncer_pid); then kill -KILL "$pid"; fi
}

start() {
	[ -d "$data" ] || create
	local brokers="" node
	postgres_up
	kafka_up "${chosen[@]}"
	for node in "${chosen[@]}"; do brokers+=",127.0.0.1:$(port_of "$node")"; done
	createdb -h 127.0.0.1 -p $((base + 4)) -U winnow winnow 2>/dev/null || true # it exists after the first start
	printf 'WINNOW_BROKERS=%s\nWINNOW_DATABASE=postgres://winnow@127.0.0.1:%s/winnow\n' "${brokers#,}" $((base + 4)) | tee "$state/env"
	if [ -n "${WINNOW_PGBOUNCER:-}" ]; then
		pgbouncer_up
		echo "PGBOUNCER=127.0.0.1:$((base + 5))" | tee -a "$state/env"
	fi
}

stop() {
	if [ -d "$data" ]; then
		kafka_down KILL "${chosen[@]}"
		pgbouncer_down
		postgres_down immediate
		rm -rf "$data"
	fi
	rm -f "$state"/{env,layout,key.pem,cert.pem} "$state"/kafka-*.pid
}

base="" data="" nodes=${WINNOW_KAFKA_NODES:-1}
# shellcheck source=/dev/null
if [ -f "$state/layout" ]; then . "$state/layout"; fi
if [ "${1:-}" != stop ] || [ -d "$data" ]; then check_tools; fi
read -r -a chosen <<<"${3:-$(seq -s " " "$nodes")}"
case "${*:1:2}" in
start) start ;;
stop) stop ;;
"up kafka") kafka_up "${chosen[@]}" ;;
"up postgres") postgres_up ;;
"down kafka") kafka_down TERM "${chosen[@]}" ;;
"down postgres") postgres_down fast ;;
"crash kafka") kafka_down KILL "${chosen[@]}" ;;
"crash postgres") postgres_down immediate ;;
*) fail "usage: services.sh start | stop | {up|down|crash} {kafka [NODE]|postgres}" ;;
esac
