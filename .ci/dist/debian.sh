# shellcheck shell=bash
# Gets sources and foreign packages from the machine's own Debian mirror, and installs nothing.
# Everything lands in build/cross/.

CROSS=$PWD/build/cross

# apt-get for one architecture, with lists of its own. It also knows the sources of the release.
private_apt() {
  local architecture=$1 state=$CROSS/apt-$1
  shift
  local options=(-qq -o "Dir::Etc::sourcelist=$state/sources.list" -o Dir::Etc::sourceparts=-
    -o "Dir::State::lists=$state/lists" -o "Dir::Cache=$state" -o Dir::State::status=/dev/null
    -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
    -o "APT::Sandbox::User=$(id -un)")
  if [[ ! -f $state/complete ]]; then
    mkdir -p "$state/lists/partial" "$state/archives/partial"
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI) $(RELEASE) main' 'Origin: Debian' | sort -u |
      awk '{ print "deb", $0 } $2 !~ /-/ { print "deb-src", $0 }' >"$state/sources.list"
    if [[ ! -s $state/sources.list ]]; then
      echo "dev: this needs Debian's package lists; run it on Debian, after apt-get update" >&2
      return 1
    fi
    apt-get "${options[@]}" update
    touch "$state/complete"
  fi
  apt-get "${options[@]}" "$@"
}

# Prints the folder that holds a package's source, with Debian's patches.
debian_source() {
  local folder=$CROSS/sources/$1
  if [[ ! -d $folder ]]; then
    rm -rf "$folder.new"
    mkdir -p "$folder.new"
    (cd "$folder.new" && private_apt amd64 source --download-only "$1" &&
      dpkg-source -q --no-check -x ./*.dsc tree && mv tree "$folder") >&2 || return
    rm -r "$folder.new"
  fi
  echo "$folder"
}

# debian_unpack ARCHITECTURE FOLDER PACKAGE...
debian_unpack() {
  local architecture=$1 folder=$2 package
  mkdir -p "$folder"
  (cd "$folder" && private_apt "$architecture" download "${@:3}")
  for package in "$folder"/*.deb; do
    dpkg-deb --extract "$package" "$folder"
    rm "$package"
  done
}

# Runs a command, and shows its output only if it fails.
quietly() {
  local said
  said=$("$@" 2>&1) || { echo "$said" >&2 && return 1; }
}
