#!/usr/bin/env bash
# Packs to a local feed, installs the packages and the tool outside the checkout, and runs a query with them, alone and on a worker.
# It packs the Debug build, which CI already has, unless it is given another configuration.
set -euo pipefail
cd "$(dirname "$0")/.."
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

work=$(mktemp -d)
worker=
stop_worker() { [ -z "$worker" ] || { kill "$worker" 2>/dev/null; wait "$worker"; } || true; worker=; }
trap 'stop_worker; rm -rf "$work"' EXIT
fail() { echo "packages: $*" >&2; exit 1; }
quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2; fail "$* failed"; }; }

quietly dotnet pack -c "${1:-Debug}" -o "$work/feed"
version=$(basename "$work"/feed/RddLinq.Worker.*.nupkg .nupkg)
version=${version#RddLinq.Worker.}
restored=$(dotnet nuget locals global-packages --list --force-english-output | sed 's/^global-packages: //')
cp global.json "$work"
cd "$work"

# An empty cache, filled with RddLinq only from the new feed, cannot hold a stale copy. The rest comes from what the build restored.
export NUGET_PACKAGES="$work/cache"
cat >nuget.config <<XML
<configuration>
  <packageSources><clear /><add key="feed" value="$work/feed" /><add key="restored" value="$restored" /></packageSources>
  <packageSourceMapping>
    <clear />
    <packageSource key="feed"><package pattern="RddLinq*" /></packageSource>
    <packageSource key="restored"><package pattern="*" /></packageSource>
  </packageSourceMapping>
</configuration>
XML

quietly dotnet new console --name App --no-restore --no-update-check
cat >App/Program.cs <<'CSHARP'
using RddLinq;

using var rdd = Connect();
File.WriteAllText("sales.csv", "city,amount\nOslo,3\nLima,4\nOslo,5\n");
var totals = rdd.CsvFile<Sale>(Path.GetFullPath("sales.csv")).GroupBy(sale => sale.City).Select(city => city.Key + " " + city.Sum(sale => sale.Amount));
File.WriteAllText("plan.html", totals.Explain(ExplainMode.Analyze, ExplainFormat.Html));
Console.WriteLine(string.Join(", ", totals));

record Sale(string City, int Amount);
CSHARP

# Runs the program with a context made by the given expression.
run_query() {
  echo "partial class Program { static RddLinq.RddContext Connect() => $1; }" >App/Connect.cs
  quietly dotnet build App --no-restore -warnaserror -o bin
  answer=$(dotnet bin/App.dll)
  [ "$answer" = "Oslo 8, Lima 4" ] || fail "the query gave '$answer'"
}

quietly dotnet add App package RddLinq --version "$version"
run_query 'new()'
! grep -qi orleans App/obj/project.assets.json || fail "RddLinq alone brings in Orleans"
echo "RddLinq installs and runs a query."

quietly dotnet tool install RddLinq.Worker --version "$version" --tool-path tools
quietly tools/rddlinq-worker init credentials
for _ in 1 2 3; do
  # A worker that finds its ports taken exits, and others are tried.
  address=127.0.0.1:$((20000 + RANDOM % 6000 * 2))
  : >worker.log
  tools/rddlinq-worker run --credentials credentials --listen "$address" --parent $$ >worker.log 2>&1 &
  worker=$!
  until grep -q '^ready' worker.log || ! kill -0 "$worker" 2>/dev/null; do sleep 0.2; done
  ! grep -q '^ready' worker.log || break
  stop_worker
done
[ -n "$worker" ] || fail "the worker did not start: $(cat worker.log)"

quietly dotnet add App package RddLinq.Cluster --version "$version"
run_query "RddLinq.RddCluster.ConnectAsync(new() { Credentials = \"credentials\", Join = \"$address\" }).Result"
grep -q "on $address" plan.html || fail "no task ran on the worker"
echo "RddLinq.Cluster and rddlinq-worker install and run a query."

for name in RddLinq RddLinq.Execution RddLinq.Formats RddLinq.Cluster; do
  installed=cache/$(echo "$name" | tr '[:upper:]' '[:lower:]')/$version
  for file in "$installed"/{README.md,LICENSE} "$installed"/lib/*/"$name.xml" "feed/$name.$version.snupkg"; do
    [ -s "$file" ] || fail "$file is missing"
  done
done
echo "Each package has its readme, licence, XML docs and symbols."
