# Installs mosquitto and nginx where they are missing and Debian's packages are within reach.
# Neither is left running or enabled: the tests start their own, on loopback.
PATH="$PATH:/usr/sbin"
missing() {
    for server in mosquitto nginx; do command -v $server >/dev/null || echo $server; done
}

wanted=$(missing)
[ -z "$wanted" ] && exit 0
if command -v apt-get >/dev/null; then
    [ "$(id -u)" = 0 ] && as_root="" || as_root="sudo -n"
    policy=/usr/sbin/policy-rc.d # Debian asks it before it starts what it has installed
    if [ ! -e $policy ] && printf '#!/bin/sh\nexit 101\n' | $as_root tee $policy >/dev/null; then
        trap '$as_root rm -f $policy' EXIT
        trap 'exit 1' INT TERM
        $as_root chmod +x $policy
    fi
    $as_root apt-get update -qq &&
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $wanted openssl >/dev/null
    for server in $wanted; do
        $as_root systemctl disable --now $server || $as_root update-rc.d $server disable
    done >/dev/null 2>&1
fi
[ -z "$(missing)" ] && exit 0
echo "The tests of MQTT and of the proxy need mosquitto and nginx." >&2
[ -z "${CI:-}" ] || exit 1
echo "They will be skipped." >&2
