# shellcheck shell=bash
# A fleet of twelve on a loopback address of its own, for the checks that mix two kinds of daemon.
# Node n reads the vector (n.1, n²), so the means are 5.6 and 506/12. Files go in the working folder.

# Writes links.txt and hosts.csv. The network stays strongly connected without node 5.
describe_twelve() {
  local node
  address=127.$((2 + RANDOM % 250)).$((RANDOM % 256)).1
  echo node,host,port >hosts.csv
  for node in {0..11}; do
    echo "$node $(((node + 1) % 12))"
    echo "$node,$address,$((7400 + node))" >>hosts.csv
  done >links.txt
  for node in {0..11}; do echo "$node $(((node + 5) % 12))"; done >>links.txt
}

# bundle_arguments NODE: a node's arguments, one a line, when it has a bundle of its own in fleet/.
bundle_arguments() { echo "fleet/$1/node.toml"; }

# radio_arguments NODE: the same on the one bundle in radio/, over those links.
radio_arguments() {
  printf '%s\n' radio/node.toml "--index=$1" "--listen=udp://$address:$((7400 + $1))" \
    "--send=udp://$address:"{$((7400 + ($1 + 1) % 12)),$((7400 + ($1 + 5) % 12))}
}

# average_twelve OUTPUT ARGUMENTS EVEN ODD...: runs one epoch, with the program EVEN on the even nodes and the
# command ODD on the others. The function ARGUMENTS is like bundle_arguments.
average_twelve() {
  local node
  local -a program arguments started=()
  : >"$1"
  for node in {0..11}; do
    if ((node % 2)); then program=("${@:4}"); else program=("$3"); fi
    mapfile -t arguments < <("$2" "$node")
    timeout 300 "${program[@]}" "${arguments[@]}" --value "$node.1,$((node * node))" >>"$1" 2>>"$1.log" &
    started+=($!)
  done
  for node in "${started[@]}"; do wait "$node" || echo "exit status $?" >>"$1.failures"; done 2>/dev/null
}

# check_twelve FIELDS OUTPUT...: all have the right means, and the same bits in these fields. Prints the one answer.
check_twelve() {
  local output answer
  for output in "${@:2}"; do
    [[ ! -e $output.failures ]] || fail "$output: $(cat "$output.failures" "$output.log")"
    jq -es 'length == 12 and all(.status == "converged" and (.value[0] - 5.6 | fabs) <= .bound
            and (.value[1] - 506 / 12 | fabs) <= .bound)' "$output" >/dev/null ||
      fail "$output has a wrong result: $(cat "$output" "$output.log")"
  done
  answer=$(jq -c "$@" | sort -u)
  [[ $answer != *$'\n'* ]] || fail "the bits differ: $answer"
  echo "$answer"
}
