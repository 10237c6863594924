# Installs Chromium and its driver where they are missing and Debian's packages are within reach.
have_browser() {
    command -v chromedriver >/dev/null &&
        { command -v chromium || command -v chromium-browser || command -v google-chrome; } >/dev/null
}

have_browser && exit 0
if command -v apt-get >/dev/null; then
    [ "$(id -u)" = 0 ] && as_root="" || as_root="sudo -n"
    $as_root apt-get update -qq &&
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium chromium-driver >/dev/null
fi
have_browser && exit 0
echo "The browser tests need Chromium and its driver. On Debian:" >&2
echo "    sudo apt-get install chromium chromium-driver" >&2
[ -z "${CI:-}" ] || exit 1
echo "They will be skipped." >&2
