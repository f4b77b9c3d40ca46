"""A drawn page in headless Chromium, opened from its file."""

import json
import shutil
from pathlib import Path


def start_chromium():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # The sandbox cannot start as root, which is usual in a container. No name resolves, so nothing leaves the machine.
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(f"--{flag}")
    options.add_argument("--window-size=1280,900")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


class Page:
    def __init__(self, driver, path):
        self.driver = driver
        self.address = Path(path).resolve().as_uri()
        driver.get("about:blank")
        self.complaints()
        driver.get(self.address)

    def complaints(self):
        """What the console has shown, and what was requested besides the page, since the last call."""
        events = [json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")]
        asked = [
            event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"
        ]
        foreign = [url for url in asked if url != self.address and not url.startswith("data:")]
        return [entry["message"] for entry in self.driver.get_log("browser")] + foreign

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def click(self, *ids):
        for name in ids:
            self.find(f"#{name}").click()

    def press(self, *keys):
        self.driver.switch_to.active_element.send_keys(*keys)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((found) => found.textContent)"
        return self.driver.execute_script(script, selector)

    def text(self, name):
        return self.texts(f"#{name}")[0]

    def step(self, inputs):
        for name, value in inputs.items():
            if value is True:
                self.find(f"[name='present {name}']").click()
                continue
            field = self.find(f"[name='value {name}']")
            if field.tag_name == "input":
                field.clear()
            field.send_keys(str(value))
        self.click("step")

    def value(self, name):
        return self.find(f"[name='value {name}']").get_attribute("value")

    def save(self, path):
        """Saves the trace into the folder of `path`, which must be the name that the page gives it."""
        folder = str(Path(path).parent.resolve())
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": folder})
        self.click("save")
        self.wait_for(Path(path).exists)

    def lit_states(self):
        return [title.split("\n")[0] for title in self.texts(".state.active > title")]

    def lit_lines(self, kind):
        return [line.strip() for line in self.texts(f"#listing > .{kind}")]

    def wait_for(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.driver, 20, poll_frequency=0.05).until(lambda _: condition())
