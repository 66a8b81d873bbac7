import re
import threading
from urllib.parse import urlsplit

import httpx
import pytest

import inventory
from inventory.web.server import address, create_server, listen
from tests.web.valley import write_recipe


class Served:
    """The explorer on a free loopback port."""

    def __init__(self, database):
        self.database = database
        self._start(port=0)

    def _start(self, port):
        self.project = inventory.open(self.database)
        self._listener = listen(port)
        self._server = create_server(self.project)
        self.url = address(self._listener)
        self._thread = threading.Thread(target=self._server.run, args=[[self._listener]])
        self._thread.start()

    def stop(self):
        self._server.should_exit = True
        self._thread.join()
        self._listener.close()
        self.project.close()

    def restart(self):
        """At the same address, with nothing kept but the database."""
        self.stop()
        self._start(urlsplit(self.url).port)


@pytest.fixture
def served(tmp_path):
    """Over an empty database that the `cli` fixture also opens."""
    explorer = Served(tmp_path / "inventory.db")
    yield explorer
    explorer.stop()


@pytest.fixture
def valley(served, tmp_path):
    return served.project.run(write_recipe(tmp_path))


@pytest.fixture
def client(served):
    with httpx.Client(base_url=served.url, trust_env=False, timeout=60) as client:
        yield client


@pytest.fixture
def console_errors():
    """A test that provokes an error takes it out of this list."""
    return []


@pytest.fixture
def page(browser, served, console_errors):
    """Fails the test on a console error, an alert, or a request to anywhere but the explorer."""
    pytest.importorskip("playwright.sync_api").expect.set_options(timeout=30_000)
    context = browser.new_context(base_url=served.url, viewport={"width": 1366, "height": 900})
    requests = []
    context.on("request", lambda request: requests.append(request.url))
    context.on("console", lambda message: message.type == "error" and console_errors.append(message.text))
    context.on("weberror", lambda error: console_errors.append(str(error.error)))
    context.on("dialog", lambda dialog: (console_errors.append(f"alert: {dialog.message}"), dialog.dismiss()))
    yield context.new_page()
    context.close()
    # The browser logs each refusal, which the page puts into words.
    assert [error for error in console_errors if not re.search("status of 40[09]", error)] == []
    assert requests
    assert [url for url in requests if not url.removeprefix("blob:").startswith(served.url)] == []


@pytest.fixture
def explorer(page, valley):
    """The page, open on the valley."""
    page.goto("/")
    page.locator("#total-baseline", has_text="10.00").wait_for()
    return page
