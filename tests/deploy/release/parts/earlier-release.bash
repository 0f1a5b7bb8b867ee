# shellcheck shell=bash
# Tries what was written or stored with an earlier release on today's build.
source tests/deploy/release/common.bash
source tests/deploy/release/parts/twelve-nodes.bash

# build_release COMMIT FOLDER: builds it there once, and today's programs too. Moves to the working folder.
build_release() {
  release=$(realpath -m "$2")
  old=$release/build/bin new=$checkout/build/bin examples=$release/examples
  if [[ ! -e $release/CMakeLists.txt ]]; then
    git cat-file -e "$1^{commit}" || fail "this clone lacks commit $1; run git fetch --unshallow"
    mkdir -p "$release"
    git archive "$1" | tar -x -C "$release"
  fi
  git show "$1:CMakeLists.txt" | cmp -s - "$release/CMakeLists.txt" || fail "$release holds something else"
  for name in node design sim deploy; do [[ -x $old/starling-$name ]] || quietly "$release/scripts/build"; done
  quietly scripts/build
  cd "$work" || exit
}

# keeps WHAT OLD NEW: the file OLD has lines, and NEW has every one of them.
keeps() {
  local lost
  [[ -s $2 ]] || fail "$1: the release gave nothing to compare"
  lost=$(comm -23 <(sort -u "$2") <(sort -u "$3"))
  [[ -z $lost ]] || fail "$1 has lost: $lost"
  kept=$((kept + $(sort -u "$2" | wc -l)))
}

# Each field's path and type, as "results.[].value array". A null has no type to keep.
fields() {
  jq -r 'paths as $path | ($path | map(strings // "[]") | join(".")) as $name
         | $name, (getpath($path) | values | "\($name) \(type)")' "$@"
}

check_programs() {
  quietly cmake --install "$checkout/build" --prefix prefix --component dev
  cp -r "$examples"/{embed,design} .
  mkdir visitor
  cp design/CMakeLists.txt visitor/
  cp "$checkout/tests/deploy/release/parts/first_release_program.cpp" visitor/main.cpp
  for project in embed design visitor; do
    quietly cmake -S $project -B $project/build -G Ninja "-DCMAKE_PREFIX_PATH=$work/prefix"
    quietly cmake --build $project/build
  done
  [[ $(embed/build/embed | grep -c ': 21.000000 within') == 3 ]] || fail "the example embed has a wrong mean"
  design/build/design 2>/dev/null | jq -e '.degree == 8' >/dev/null || fail "the example design gave no filter"
  counts=$(visitor/build/design "$examples"/{three-hosts/links.csv,paper.toml}) || fail "a struct's fields moved"
  [[ $counts == $'3\n100' ]] || fail "the visitor counted $counts"
  echo "its examples, and a visitor of Network, build and run with today's headers"
}

check_flags() {
  local kept=0 command
  flags() { "$@" --help | sed -nE 's/^  (-[^ ]+).*/\1/p' | tr , '\n'; }
  for command in starling-{node,sim,deploy,design} 'starling-design '{inspect,density,filter,compare}; do
    read -ra words <<<"$command"
    flags "$old/${words[0]}" "${words[@]:1}" >old.flags
    flags "$new/${words[0]}" "${words[@]:1}" >new.flags
    keeps "$command --help" old.flags new.flags
  done
  echo "all $kept flags are still there"
}

# same_fields PROGRAM ARGUMENT...: a run that fails has fields too.
same_fields() {
  for age in old new; do
    { "${!age}/$1" "${@:2}" 2>$age.log || (($? == 1)); } >$age.json || fail "$age $*: $(cat $age.log)"
    fields $age.json >$age.fields
  done
  keeps "$*" old.fields new.fields
}

# A node whose neighbours never start answers --status and --prometheus, and fails its epoch when stopped.
same_status() {
  for age in old new; do
    "${!age}/starling-node" fleet/0/node.toml --value 1 >$age.result 2>/dev/null &
    for _ in {1..100}; do
      "${!age}/starling-node" fleet/0/node.toml --status >$age.json 2>/dev/null &&
        jq -e '.state == "averaging"' $age.json >/dev/null && break
      sleep 0.1
    done
    "${!age}/starling-node" fleet/0/node.toml --prometheus | sed -E '/^# HELP/d; s/\} .*/}/' >$age.fields
    kill $! && wait $!
    fields $age.json $age.result >>$age.fields
  done
  keeps "starling-node's status and metrics" old.fields new.fields
}

check_fields() {
  local kept=0 office=$examples/office
  printf '%s\n' '[blocks]' 'sizes = [20, 20]' 'inside = 0.4' 'across = 0.03' >small.toml
  for network in "$office/links.csv" small.toml; do
    same_fields starling-design inspect "$network" --json
    same_fields starling-design filter "$network" --degree 4 --json
  done
  same_fields starling-design filter small.toml --method k25 --degree 3 --trials 4 --json
  same_fields starling-design density small.toml --at 0,0 --json
  same_fields starling-design compare small.toml --degrees 2 --trials 4 --json
  same_fields starling-sim "$office/links.csv" --values "$office/readings.csv" --json
  same_fields starling-sim "$office/links.csv" --engine memory --kill hall@5 --json
  same_fields starling-sim "$office/links.csv" --engine memory --no-filter --max-rounds 2 --json
  same_fields starling-deploy links.txt --hosts hosts.csv -o fleet --rotate-key 3 --dry-run --json
  same_fields starling-node fleet/0/node.toml --check --json
  same_status
  fields old-alone old-survivors >old.fields
  fields new-alone new-survivors >new.fields
  keeps "starling-node's results" old.fields new.fields
  echo "all $kept JSON fields, their types, and metrics are still there"
}

# same_bits NETWORK FLAG...
same_bits() {
  for age in old new; do
    "${!age}/starling-sim" "$@" --json >$age.json 2>$age.log || fail "$age starling-sim $*: $(cat $age.log)"
    jq -ce '.results[] | select(.value != null) | {node, epoch, status, value, bound, rounds}' $age.json >$age.bits ||
      fail "$age starling-sim $* gave no value"
  done
  cmp -s old.bits new.bits || fail "starling-sim $*: $(diff old.bits new.bits | sed -n '1,2p;$p')"
  compared=$((compared + $(wc -l <old.bits)))
}

check_bits() {
  local compared=0 office=$examples/office
  for mode in exact weighted; do
    quietly "$old/starling-design" filter "$examples/paper.toml" --method k25 --degree 5 --trials 0 --mode $mode \
      -o paper.json
    same_bits "$examples/paper.toml" --mode $mode --filter paper.json --engine memory --seed 7
    quietly "$old/starling-design" filter links.txt --mode $mode -o own.json
    for engine in memory process; do same_bits links.txt --mode $mode --filter own.json --engine $engine; done
  done
  jq '{coefficients}' filter.json >coefficients.json
  echo '{"coefficients": [30, -60, 31]}' >diverging.json
  for filter in coefficients.json diverging.json "$release/tests/proto/filter_v1.json"; do
    same_bits links.txt --filter "$filter" --engine memory
  done
  same_bits links.txt --filter filter.json --engine memory --rounds 7
  same_bits links.txt --filter filter.json --engine memory --kill 5@3
  same_bits "$office/links.csv" --no-filter --engine memory --series "$office/series.csv"
  echo "its filter files give the same bits in $compared results"
}

# Node 5 dies, so that the others must recover together.
with_a_crash() {
  bundle_arguments "$1"
  if (($1 == 5)); then echo --crash-at-round=3; fi
}

# keeps_bundles FOLDER ARGUMENT...: today's starling-deploy, run on a copy of that fleet, leaves it as it is.
keeps_bundles() {
  cp -a "$1" "$1-updated"
  "$new/starling-deploy" "${@:2}" -o "$1-updated" --json 2>/dev/null |
    jq -e '(.bundles // [.] | length > 0 and all(.state == "unchanged")) and .backups == []' >/dev/null ||
    fail "today's starling-deploy changed the release's bundles: $(diff -r "$1" "$1-updated")"
}

check_fleets() {
  quietly "$old/starling-design" filter links.txt --degree 4 -o filter.json
  local -a deploy=(links.txt --hosts hosts.csv --filter filter.json --timeout 4)
  quietly "$new/starling-deploy" "${deploy[@]}" -o fleet --relative-tolerance 0
  average_twelve mixed-on-new-bundles bundle_arguments "$new/starling-node" "$old/starling-node"
  rm -r fleet

  quietly "$old/starling-deploy" "${deploy[@]}" -o fleet
  for age in old new; do
    average_twelve $age-alone bundle_arguments "${!age}/starling-node" "${!age}/starling-node"
  done
  average_twelve mixed bundle_arguments "$old/starling-node" "$new/starling-node"
  answer=$(check_twelve '{value, bound, rounds}' old-alone new-alone mixed mixed-on-new-bundles)
  jq -es 'all(.readings == 12)' new-alone >/dev/null || fail "today's daemons do not count 12 readings"
  jq -es 'map(select(has("readings"))) | length >= 6 and all(.readings == null or .readings == 12)' mixed >/dev/null ||
    fail "a wrong count of readings beside old daemons: $(cat mixed)"
  echo "old, new and mixed fleets, on either release's bundles, all report $answer"

  average_twelve survivors with_a_crash "$old/starling-node" "$new/starling-node"
  jq -es 'length == 11 and all(.status == "degraded" and .missing_indices == [5]
          and (.value[1] - 481 / 11 | fabs) <= .bound)' survivors >/dev/null ||
    fail "after a crash: $(cat survivors survivors.log)"
  jq -c 'select(.node | tonumber % 2 == 0)' survivors >old-survivors
  jq -c 'select(.node | tonumber % 2 == 1)' survivors >new-survivors
  echo "a mixed fleet recovers from a crash"

  tac links.txt >reordered.txt
  keeps_bundles fleet reordered.txt "${deploy[@]:1}"
  quietly "$new/starling-node" "$release/tests/node/node_v1.toml" --check --secret-key "$release/tests/node/secret_v1.key"
  echo "today's starling-deploy keeps its fleet's bundles, indices and keys"
}

# All that both releases have.
check_configured_links() {
  describe_twelve
  check_flags
  check_fleets
  check_fields
  check_bits
  check_programs
}
