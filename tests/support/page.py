"""The built-in page in a browser, behind a network of its own."""
from typing import Any

from harness import BUILD, Daemon, wait_for
from network import Network
from selenium.webdriver import ActionChains, Keys


class Page:
    def __init__(self, browser: Any, daemon: Daemon, token: str) -> None:
        self.browser = browser
        self.network = Network(daemon.port)
        browser.get(f"http://127.0.0.1:{self.network.port}/")
        if token:
            wait_for(self["token"].is_displayed)
            self["token"].send_keys(token + "\n")

    def __getitem__(self, name: str) -> Any:
        return self.browser.find_element("id", name)

    def focused(self) -> Any:
        return self.browser.switch_to.active_element.get_attribute("id")

    def selection(self) -> Any:
        return self.browser.execute_script("return getSelection().toString()")

    def clipboard(self) -> Any:
        self.browser.execute_cdp_cmd("Browser.grantPermissions", {"permissions": ["clipboardReadWrite"]})
        return self.browser.execute_script("return navigator.clipboard.readText()")

    def screen_text(self) -> Any:
        return self["screen-text"].get_attribute("textContent")

    def double_click_on(self, word: str) -> None:
        """Where the picture of a console of 80x25 cells shows it first."""
        row, line = next(found for found in enumerate(self.screen_text().splitlines()) if word in found[1])
        size = self["screen"].size
        place = [round(size["width"] * ((line.index(word) + 1.5) / 80 - 0.5)),
                 round(size["height"] * ((row + 0.5) / 25 - 0.5))]
        ActionChains(self.browser).move_to_element_with_offset(self["screen"], *place).double_click().perform()

    def middle_of(self, name: str) -> dict[str, float]:
        box = self[name].rect
        return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}

    def click(self, name: str) -> None:
        """A click on a disabled button does nothing and reports nothing, so it waits as a user would."""
        wait_for(self[name].is_enabled)
        self[name].click()

    def click_at(self, place: dict[str, float], button: str = "left") -> None:
        for kind, buttons in [("mousePressed", {"left": 1, "middle": 4}[button]), ("mouseReleased", 0)]:
            self.browser.execute_cdp_cmd("Input.dispatchMouseEvent",
                                         {"type": kind, "button": button, "buttons": buttons, "clickCount": 1, **place})

    def type(self, text: str) -> None:
        """At about eight keys a second."""
        keys = ActionChains(self.browser)
        for character in text:
            keys.send_keys(character.replace("\n", Keys.RETURN)).pause(0.12)
        keys.perform()

    def ctrl(self, key: str) -> None:
        ActionChains(self.browser).key_down(Keys.CONTROL).send_keys(key).key_up(Keys.CONTROL).perform()

    def take_keys(self) -> None:
        self.wait_for_text("typing", "to type")
        self.click("monitor")
        self.wait_for_text("typing", "Your keys go to the PC")

    def photograph(self, name: str) -> None:
        self.browser.save_screenshot(str(BUILD / f"page-{name}.png"))

    def wait_for_text(self, name: str, text: str) -> None:
        wait_for(lambda: text in self[name].text)

    def wait_for_view(self, kind: str) -> Any:
        """Returns the words that mark the picture."""
        mark = wait_for(lambda: self.browser.execute_script(
            "return document.body.dataset.view === arguments[0] && document.getElementById('mark').innerText", kind))
        assert mark.startswith("Live" if kind in ("live", "measuring") else "Not live")
        self.photograph(kind)
        return mark

    def press(self, button: str, answer: str = "proceed") -> None:
        self.click(button)
        self.click(answer)

    def paste(self, text: str) -> None:
        """Through the dialog of *Keys*, which must be open."""
        self.click("paste")
        self.browser.execute_script("arguments[0].value = arguments[1]", self["pasted"], text)
        self.click("type-it")
