# The steps of deploy/check, which sources this file. Each runs in $work under `set -e`, and leaves files for the next.

# deb ROLE ARCH: a package's path, once it is built.
deb() {
  until compgen -G "$packages/edge-ecg-$1_*_$2.deb"; do sleep 1; done
}

# field NAME: its string values in the JSON lines on standard input.
field() { grep -o "\"$1\": *\"[^\"]*\"" | cut -d'"' -f4; }

# await FILE PATTERN
await() {
  timeout 180 sh -c 'until grep -qs "$2" "$1"; do sleep 0.2; done' - "$1" "$2" || { cat "$1"; return 1; }
}

loopback_url() { grep -o -m1 'http://127\.0\.0\.1:[1-9][0-9]*' "$1" | head -1; }

# start_unit NAME [VARIABLE=VALUE...]: runs an installed unit's command, as its user and with its environment.
start_unit() {
  local name=$1 unit=/lib/systemd/system/$1.service user
  shift
  user=$(sed -n 's/^User=//p' "$unit")
  rm -f "$name.exit"
  {
    status=0
    env -i PATH="$PATH" $(sed -n 's/^Environment=//p' "$unit") "$@" \
      setpriv --reuid "$user" --regid "$user" --init-groups --no-new-privs sh -ac "cd /; umask 077; set -f
        $(sed -n 's/^EnvironmentFile=/. /p' "$unit")
        exec $(sed -n 's/^ExecStart=//p' "$unit")" >"$name.out" 2>&1 &
    echo $! >"$name.pid"
    wait $! || status=$?
    rm "$name.pid"
    echo $status >"$name.exit"
  } >/dev/null 2>&1 &
}

stop_unit() {
  kill "$(cat "$1.pid")"
  await "$1.exit" .
  [ "$(cat "$1.exit")" = 0 ] || { cat "$1.out"; return 1; }
}

start_clinic() {
  rm -f edge-ecg-clinic.out
  start_unit edge-ecg-clinic
  await edge-ecg-clinic.out 'listening on'
  curl -fsS --noproxy '*' "$(loopback_url edge-ecg-clinic.out)/healthz"
}

state_is_private() {
  local user
  for user in "${users[@]}"; do
    [ "$(stat -c %a "/var/lib/$user")" = 700 ]
    [ -z "$(find "/var/lib/$user" ! -user "$user")" ]
  done
}

# Debian has no cross package of OpenSSL. With lists of its own, apt gets arm64's and leaves this machine as it is.
fetch_arm64_openssl() {
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User=root
    -o Dir::State::Lists="$work/apt/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$work/apt"
    -o Acquire::Languages=none)
  mkdir -p apt/lists/partial
  "${apt[@]}" update
  (cd apt && "${apt[@]}" download '?name(^libssl3)')
  dpkg-deb --extract apt/libssl3*.deb arm64
}

# qemu passes on the host's /proc/cpuinfo, on which ONNX Runtime's arm64 build can crash. This one is a Pi 4's.
make_arm64_root() {
  local core
  mkdir -p root/proc
  ln -s /usr/aarch64-linux-gnu/lib root/lib
  for core in $(seq 0 $(($(nproc --all) - 1))); do
    printf '%s\t: %s\n' processor "$core" Features 'fp asimd evtstrm crc32 cpuid' 'CPU implementer' 0x41 \
      'CPU architecture' 8 'CPU variant' 0x0 'CPU part' 0xd08 'CPU revision' 3
    echo
  done >root/proc/cpuinfo
}

arm64_judges_under_qemu() {
  make_arm64_root
  fetch_arm64_openssl
  dpkg-deb --extract "$(deb monitor arm64)" arm64
  # qemu cannot follow code that is mapped twice, as .NET maps it by default.
  DOTNET_EnableWriteXorExecute=0 timeout --foreground 900 qemu-aarch64-static -cpu cortex-a72 \
    -L "$work/root" -E LD_LIBRARY_PATH="$work/arm64/usr/lib/aarch64-linux-gnu" \
    arm64/usr/lib/edge-ecg-monitor/edge-ecg analyze "${ecgs[@]}" --json >arm64.jsonl
}

lintian_finds_no_error() {
  # Each role and each architecture once. The other two packages are made of the same files.
  TMPDIR=$work lintian --allow-root --fail-on error "$(deb monitor arm64)"
  TMPDIR=$work lintian --allow-root --fail-on error "$(deb clinic amd64)"
}

packages_hold_their_own_architecture_and_models() {
  local arch role lib
  for arch in amd64 arm64; do
    for role in monitor clinic; do
      dpkg-deb --extract "$(deb $role $arch)" tree
      lib=tree/usr/lib/edge-ecg-$role
      find $lib -type f -exec file {} + | grep -E 'ELF|PE32|Mach-O|archive' | grep -v 'Mono/.Net' >natives
      grep -q libonnxruntime natives
      [ -z "$(grep -vE "ELF.*$([ $arch = amd64 ] && echo x86-64 || echo aarch64)" natives)" ]
      zgrep -q '^==== microsoft.ml.onnxruntime/' tree/usr/share/doc/edge-ecg-$role/third-party.txt.gz
      if [ $role = monitor ]; then
        [ "$(ls $lib/models)" = edge ]
      else
        [ "$(ls $lib/models | wc -l)" = "$(ls "$deploy"/../models/*/manifest.json | wc -l)" ]
      fi
      rm -r tree
    done
  done
}

monitor_installs_alone_and_judges() {
  local abnormal
  dpkg --force-unsafe-io --install "$(deb monitor amd64)"
  edge-ecg analyze "${ecgs[@]}" --json >amd64.jsonl
  # Only the network gives this score, so the model has loaded.
  grep -q '"NORM"' amd64.jsonl
  abnormal=$(grep -m1 '"verdict": *"abnormal".*"retake": *false' amd64.jsonl | field record)
  abnormal=$(printf '%s\n' "${ecgs[@]}" | grep -F -m1 "/$abnormal.hea")
  install -D -m 644 -t abnormal "${abnormal%.hea}".*
}

clinic_installs_beside_it_and_serves() {
  dpkg --force-unsafe-io --install "$(deb clinic amd64)"
  sed -i 's/127.0.0.1:5080/127.0.0.1:0/' /etc/edge-ecg/clinic.env
  start_clinic
  # The same port after the upgrade, since the device keeps the address.
  loopback_url edge-ecg-clinic.out >clinic.url
  sed -i "s|http://127.0.0.1:0|$(cat clinic.url)|" /etc/edge-ecg/clinic.env
}

systemd_accepts_the_units() {
  install -D -m 644 -t units /lib/systemd/system/edge-ecg-*
  # It only warns of a key that it does not know, so it must say nothing at all.
  systemd-analyze verify units/* >verify.out 2>&1
  [ ! -s verify.out ] || { cat verify.out; return 1; }
  systemd-analyze security --offline=true --threshold=25 units/edge-ecg-{monitor,clinic}.service >security.out
  grep Overall security.out | sed 's/^[^O]*/note: /'
}

administrator_enrols_and_replays_into_the_outbox() {
  sed -i 's/127.0.0.1:5081/127.0.0.1:0/' /etc/edge-ecg/monitor.json
  edge-ecg monitor --replay abnormal --profile clinic --state /var/lib/edge-ecg --json
  edge-ecg outbox list --json | field id >waiting
  [ -s waiting ]
  edge-ecg enrol "$(edge-ecg clinic enrolment-code bedside)" --server "$(cat clinic.url)"
  state_is_private
}

upgrade_keeps_settings_and_outbox() {
  local role
  stop_unit edge-ecg-clinic
  cp -a /etc/edge-ecg settings
  for role in monitor clinic; do
    cp "$(deb $role amd64)" next-$role.deb
    dpkg-deb --control next-$role.deb control
    sed -i 's/^Version: .*/&+next/' control/control
    tar -C control -caf "$(ar t next-$role.deb | grep ^control)" .
    ar r next-$role.deb control.tar.*
    rm -r control control.tar.*
  done
  dpkg --force-unsafe-io --install next-*.deb </dev/null
  [ "$(dpkg-query -W "${names[@]}" | grep -c '+next$')" = 2 ]
  diff -r settings /etc/edge-ecg
  edge-ecg outbox list --json | field id | diff waiting -
  start_clinic
}

outbox_reaches_the_clinic() {
  edge-ecg outbox send
  edge-ecg clinic records --json | field id | sort | diff <(sort waiting) -
  [ -z "$(edge-ecg outbox list --json)" ]
}

service_feeds_the_watchdog_and_serves_its_page() {
  perl -MIO::Socket::UNIX -e 'umask 0; alarm 180; $| = 1;
    $socket = IO::Socket::UNIX->new(Type => SOCK_DGRAM, Local => "notify") or die $!;
    print "bound\n"; $socket->recv($line, 99); print "$line\n"; sleep' >notify.out &
  echo $! >notify.pid
  await notify.out bound
  start_unit edge-ecg-monitor EDGE_ECG_FRONT_END_KIND=emulated NOTIFY_SOCKET="$work/notify" WATCHDOG_USEC=2000000
  await notify.out WATCHDOG=1
  await edge-ecg-monitor.out 'http://127.0.0.1:[1-9]'
  curl -fsS --noproxy '*' "$(loopback_url edge-ecg-monitor.out)/" >page.html
  grep -qi '<html' page.html
  stop_unit edge-ecg-monitor
  kill "$(cat notify.pid)"
  rm notify.pid
}

doctor_and_wipe_leave_the_state_to_the_service() {
  # A loaded machine may fail a check of the doctor's, which is exit 1.
  edge-ecg doctor --front-end emulated --state /var/lib/edge-ecg --seconds 2 >doctor.out || [ $? = 1 ]
  grep -qi '^pass *test-signal' doctor.out
  edge-ecg wipe --discard-waiting | grep 'Wiped /var/lib/edge-ecg'
  state_is_private
  # Anyone else must not be told that an empty folder of their own was wiped.
  setpriv --reuid nobody --regid nogroup --clear-groups edge-ecg wipe 2>refusal.out || [ $? = 2 ]
  grep sudo refusal.out
}

tool_runs_the_main_job() {
  echo "<configuration><packageSources><clear/><add key='built' value='$packages'/></packageSources></configuration>" \
    >nuget.config
  dotnet tool install EdgeEcg --tool-path tool --configfile nuget.config
  [ -n "$(find tool -name third-party.txt)" ]
  DOTNET_ROOT=$(dirname "$(realpath "$(command -v dotnet)")")
  export DOTNET_ROOT
  tool/edge-ecg analyze abnormal --json | grep -q '"NORM"'
  tool/edge-ecg monitor --replay abnormal --profile clinic --state tool-state --json | field id >flagged
  [ -s flagged ]
  EDGE_ECG_TOKEN=$(edge-ecg clinic add-device laptop) \
    tool/edge-ecg outbox send --state tool-state --server "$(cat clinic.url)"
  edge-ecg clinic records --json | field id | sort | diff <(sort waiting flagged) -
}

purge_removes_all_but_the_records() {
  stop_unit edge-ecg-clinic
  dpkg --purge edge-ecg-monitor
  edge-ecg clinic records --json | field id | grep -Ff waiting
  dpkg --purge edge-ecg-clinic
  [ -z "$(find /etc /usr/bin /usr/lib /usr/share /lib/ -maxdepth 4 -name '*edge-ecg*')" ]
  [ -n "$(ls /var/lib/edge-ecg-clinic)" ]
}

verdicts_are_the_same_on_both_architectures() {
  local arch
  for arch in amd64 arm64; do
    paste <(field record <$arch.jsonl) <(field verdict <$arch.jsonl) >$arch.verdicts
    [ "$(grep -cE 'normal$|unreadable$' $arch.verdicts)" = "$ecg_count" ]
  done
  grep -q '"NORM"' arm64.jsonl
  diff amd64.verdicts arm64.verdicts
  echo "note: $ecg_count verdicts agree, $(grep -c abnormal amd64.verdicts) of them abnormal"
}
