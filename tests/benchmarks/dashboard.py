"""The dashboard's speed in headless Chromium. `make bench` calls it."""

import shutil
import statistics
import time

from selenium.webdriver.support.wait import WebDriverWait

from tests.browser import chromium
from tests.serving import Server
from twin.files.write.store import ScenarioStore

_JUMPS = """
const done = arguments[0], { player } = document.querySelector(".player-mount"), times = [];
(async () => {
  for (let jump = 1; jump <= 20; jump++) {
    const began = performance.now();
    await player.jump(Math.floor(((jump * 0.618034) % 1) * player.overview.events));
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    times.push(performance.now() - began);
    await new Promise((rested) => setTimeout(rested, 300));
  }
  done(times);
})();
"""
_FRAMES = """
const [speed, done] = arguments, { player } = document.querySelector(".player-mount");
Promise.resolve(player.jump(2000)).then(() => {
  player.setSpeed(speed);
  player.play();
  let frames = 0;
  const began = performance.now();
  const count = (now) => {
    frames += 1;
    if (now - began < 4000) return requestAnimationFrame(count);
    player.pause();
    done((1000 * frames) / (now - began));
  };
  requestAnimationFrame(count);
});
"""
_FIRST_PAINT = "return performance.getEntriesByName('first-contentful-paint')[0].startTime"
_SLOWEST_CALLBACK = """
const calls = performance.getEntries().filter((e) => e.name.includes("_dash-update"));
return Math.max(...calls.map((e) => e.duration));
"""
_VIEWS = {
    **{view: f"view={view}" for view in ("body", "line", "sequence")},
    "body with a rack of 800": "set=places:800",
    "line with two racks of 1,000": "view=line&set=places:1000&set=sequence_buffer.places:1000",
}
_REPORTS = (
    ("/compare?tab=scorecard", ".scorecard"),
    ("/trends?tab=overview", "#trends-sequel .card"),
)


def wait_for(driver, selector):
    script = "return Boolean(document.querySelector(arguments[0]))"
    WebDriverWait(driver, 200, 0.05).until(lambda _: driver.execute_script(script, selector))


def seconds_to_show(driver, address, selector):
    driver.get("about:blank")
    began = time.perf_counter()
    driver.get(address)
    wait_for(driver, selector)
    return time.perf_counter() - began


def report_jumps(driver, what):
    times = driver.execute_async_script(_JUMPS)
    print(
        f"jump, {what}: median {statistics.median(times):.0f} ms, slowest of 20 {max(times):.0f} ms"
    )


def start(driver, what, data, env):
    began = time.perf_counter()
    server = Server(data, env=env)
    driver.get(server.url)
    wait_for(driver, ".toolbar")
    page = time.perf_counter() - began
    wait_for(driver, ".transport.playing")
    print(
        f"{what}: page after {page:.1f} s, twin playing after {time.perf_counter() - began:.1f} s"
    )
    driver.get("about:blank")
    return server


def main(large, folder):
    key = ScenarioStore(folder / "data").save(large)
    env = {"BUFFER_TWIN_CACHE": str(folder / "cache")}
    driver = chromium.start()
    try:
        chromium.resize(driver, 1366, 768)
        driver.set_script_timeout(120)
        start(driver, "first ever start", folder / "data", env).kill()
        start(driver, "later start", folder / "data", env).kill()
        shutil.rmtree(folder / "cache" / "results")
        with Server(folder / "data", env=env) as server:
            study = seconds_to_show(
                driver,
                f"{server.url}/compare?scenario=demo&study=1&strategy=fifo&strategy=last-k",
                "[title='k-study.csv']",
            )
            print(f"k study on a new server, nothing cached but the compiled code: {study:.1f} s")
            _demo(driver, server.url)
            _large(driver, server.url, key, len(large.orders))
    finally:
        driver.quit()


def _demo(driver, url):
    shown = seconds_to_show(driver, f"{url}/?scenario=demo", ".car")
    paint = driver.execute_script(_FIRST_PAINT)
    print(f"twin page: first paint {paint:.0f} ms, cars after {shown:.2f} s")
    for view, changes in _VIEWS.items():
        seconds_to_show(driver, f"{url}/?scenario=demo&{changes}", ".car")
        report_jumps(driver, f"demo month, view {view}")
        rates = [f"{driver.execute_async_script(_FRAMES, s):.0f} at {s}" for s in (4, 30, 400)]
        print(f"frames a second, view {view}: {', '.join(rates)} events/s")
    for page, selector in _REPORTS:
        seconds_to_show(driver, url + page, selector)
        shown = seconds_to_show(driver, url + page, selector)
        slowest = driver.execute_script(_SLOWEST_CALLBACK)
        print(f"{page}, cached: slowest answer {slowest:.0f} ms, shown after {shown:.1f} s")


def _large(driver, url, key, cars):
    shown = seconds_to_show(driver, f"{url}/?scenario={key}", ".car")
    print(f"twin page, {cars:,} cars: computed and shown after {shown:.1f} s")
    report_jumps(driver, f"{cars:,} cars")
    for page, selector in _REPORTS:
        first, again = (
            seconds_to_show(driver, f"{url}{page}&scenario={key}", selector) for _ in "12"
        )
        print(f"{page}, {cars:,} cars: shown after {first:.1f} s, and cached after {again:.1f} s")
