# shellcheck shell=bash
# What check-arm64 and check-wine share. They set root and work first.

fail() { echo "${0##*/}: $*" >&2; exit 1; }

jdk=${JAVA_HOME:+$JAVA_HOME/bin/}
dist=$root/transport/cli/target/ringpipe
[[ -f $dist/lib/ringpipe.jar ]] || fail "$dist is missing. Run: mvn -pl transport/cli -am package -DskipTests"

# Writes a Java home whose bin/java runs the given command.
wrap_java() {
  mkdir -p "$1/bin"
  printf '#!/usr/bin/env bash\nexec %s"$@"\n' "$(printf '%q ' "${@:2}")" >"$1/bin/java"
  chmod +x "$1/bin/java"
}

# Takes the arguments of PlatformExchanges, of which the first is an empty folder.
exchange() {
  cp "$dist/lib/ringpipe.jar" "$1"
  "${jdk}javac" --release 17 -proc:none -cp "$1/ringpipe.jar" -d "$1/classes" "$root"/.ci/{compatibility,platforms}/*.java
  timeout 900 "${jdk}java" -cp "$1/classes" PlatformExchanges "$@" || fail "the exchange failed"
}
