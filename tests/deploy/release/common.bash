# shellcheck shell=bash
# Shared by the release checks, which run from the top of the checkout.

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Shows a command's output only if it fails.
quietly() {
  "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && fail "$*"; }
}

# built_package NAME [ARCHITECTURE]: the path of the package that scripts/package made last.
built_package() {
  find "$checkout/build/packages" -name "$1_*_${2:-$(dpkg --print-architecture)}.deb" -printf '%T@ %p\n' |
    sort -n | tail -1 | cut -d ' ' -f 2-
}

# fresh_debian FOLDER [PACKAGE,...]: a minimal Debian 12 system, from the mirror that this machine uses.
fresh_debian() {
  ((EUID == 0)) || fail "this check needs root"
  local -a sources
  # shellcheck disable=SC2016  # the fields are apt's
  mapfile -t sources < <(apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Origin: Debian' |
    grep ' bookworm' | sort -u)
  ((${#sources[@]})) || fail "this machine's apt has no Debian 12 source"
  chmod 755 "$work"
  quietly mmdebstrap --variant=apt --include="apt,${2:-}" --dpkgopt=force-unsafe-io --skip=cleanup/apt/lists \
    bookworm "$1" "${sources[@]}"
}

# in_debian FOLDER COMMAND...: runs it in such a system. Nothing that it starts or mounts outlives it.
in_debian() {
  # shellcheck disable=SC2016  # for the inner shell
  unshare --mount --pid --fork --kill-child sh -ec '
    mount --bind "$0" "$0"
    mount -t proc proc "$0/proc"
    mount -t sysfs -o ro sysfs "$0/sys"
    exec chroot "$0" "$@"' "$1" \
    env -i PATH=/usr/sbin:/usr/bin HOME=/root DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8 "${@:2}"
}

# install_packages FOLDER NAME...: our packages, with only what they depend on.
install_packages() {
  local name
  local -a files=()
  for name in "${@:2}"; do
    cp "$(built_package "$name")" "$1/$name.deb"
    files+=("/$name.deb")
  done
  quietly in_debian "$1" apt-get install -y --no-install-recommends "${files[@]}"
}
