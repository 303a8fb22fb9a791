# shellcheck shell=bash
# Installs the tools of the tests and the linters. Sourced by scripts/test and scripts/lint,
# from the top of the repository.

cache=${KERF_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/kerf}

# without WHAT goes on without a tool, whose tests then skip. In CI it stops.
without() {
  echo "$0: $*" >&2
  [[ ${CI:-} != true ]] || exit 1
}

# need_packages COMMAND=PACKAGE... installs the Debian packages of the commands that are missing.
# It does so only as root, and otherwise says what to install.
need_packages() {
  local pair missing=()
  for pair; do
    command -v "${pair%=*}" >/dev/null || missing+=("${pair#*=}")
  done
  ((${#missing[@]} == 0)) || apt_install "${missing[@]}" || without "missing: ${missing[*]} (as Debian names them)"
}

apt_install() {
  [[ $(id -u) == 0 ]] && command -v apt-get >/dev/null || return 1
  echo "$0: installing $*" >&2
  apt-get update -qq >/dev/null || true # one broken source must not hide the others
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# need_python puts first on the PATH a Python that has scripts/requirements.txt.
need_python() {
  local venv
  venv=$cache/python-$(cksum <scripts/requirements.txt | cut -d' ' -f1)
  if [[ ! -f $venv/ready ]]; then
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3 python3-venv || true
    echo "$0: installing Python packages into $venv" >&2
    if ! { python3 -m venv --clear "$venv" && "$venv/bin/pip" install -q -r scripts/requirements.txt; }; then
      without "cannot install scripts/requirements.txt"
      return
    fi
    touch "$venv/ready"
  fi
  PATH=$venv/bin:$PATH
}

# need_versitygw puts the tests' S3 server on the PATH. go.mod has the same version of the AWS SDK,
# so that it is compiled once.
need_versitygw() {
  local version=1.8.0 dir
  dir=$cache/versitygw-$version
  PATH=$dir:$PATH
  [[ ! -x $dir/versitygw && ${1:-} != --if-built ]] || return 0
  echo "$0: building versitygw $version into $dir" >&2
  GOBIN=$dir go install -ldflags='-s -w' "github.com/versity/versitygw/cmd/versitygw@v$version" ||
    without "cannot build versitygw"
}

# need_golangci_lint puts it on the PATH. Building it takes minutes, so conda-forge's build is
# taken where micromamba can fetch it.
need_golangci_lint() {
  local version=2.12.2 dir
  dir=$cache/golangci-lint-$version
  PATH=$dir/bin:$PATH:$(go env GOPATH)/bin
  [[ ! -x $dir/bin/golangci-lint && $(golangci-lint version --short 2>/dev/null) != "$version" ]] || return 0
  echo "$0: installing golangci-lint $version into $dir" >&2
  micromamba create -q -y --no-deps -p "$dir" -c conda-forge "golangci-lint=$version" >/dev/null 2>&1 ||
    GOBIN=$dir/bin CGO_ENABLED=0 go install -ldflags='-s -w' "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$version"
  hash -r
}

need_apidiff() {
  local version=v0.0.0-20261121134650-e1094eeca1b5 dir
  dir=$cache/apidiff-$version
  PATH=$dir:$PATH
  [[ -x $dir/apidiff ]] || GOBIN=$dir go install "golang.org/x/exp/cmd/apidiff@$version"
}
