# Source this file from bash. It starts a Redis on loopback for the cluster tests, installing one if there is none, and
# exports RDDLINQ_TEST_REDIS. Call stop_redis when done: trap stop_redis EXIT

install_redis() {
  local sudo=()
  [ "$(id -u)" = 0 ] || sudo=(sudo -n)
  "${sudo[@]}" apt-get update -qq &&
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq -o DPkg::Lock::Timeout=120 --no-install-recommends redis-server >/dev/null
}

stop_redis() {
  if [ -n "${redis_pid:-}" ]; then
    kill "$redis_pid" 2>/dev/null || true
    wait "$redis_pid" 2>/dev/null || true
    rm -rf "$redis_folder"
    unset redis_pid RDDLINQ_TEST_REDIS
  fi
}

# Readiness is read from the server's own log, so a port that something else holds is never mistaken for ours.
start_redis() {
  local port password
  for _ in 1 2 3 4 5; do
    port=$((16400 + RANDOM % 3000))
    password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
    redis_folder=$(mktemp -d)
    printf 'bind 127.0.0.1\nport %s\nrequirepass %s\nsave ""\ndir %s\n' "$port" "$password" "$redis_folder" >"$redis_folder/redis.conf"
    redis-server "$redis_folder/redis.conf" >"$redis_folder/log" 2>&1 &
    redis_pid=$!
    for _ in $(seq 100); do
      if grep -qs 'Ready to accept connections' "$redis_folder/log"; then
        export RDDLINQ_TEST_REDIS="127.0.0.1:$port,password=$password"
        return 0
      fi
      kill -0 "$redis_pid" 2>/dev/null || break
      sleep 0.1
    done
    tail -n 3 "$redis_folder/log" >&2
    stop_redis
  done
  return 1
}

if command -v redis-server >/dev/null || install_redis; then
  start_redis
else
  echo "Redis cannot be installed here, so the tests that need it will be skipped." >&2
fi
