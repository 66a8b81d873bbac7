import threading
from types import SimpleNamespace

import httpx
import pytest

import inventory
from inventory.web.server import address, create_server, listen
from tests.web import chromium
from tests.web.valley import write_recipe


@pytest.fixture
def served(tmp_path):
    """The explorer on a free loopback port, over an empty database that the `cli` fixture also opens."""
    database = tmp_path / "inventory.db"
    with inventory.open(database) as project, listen(0) as listener:
        server = create_server(project)
        url = address(listener)
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()

        def stop():
            server.should_exit = True
            thread.join()

        yield SimpleNamespace(url=url, project=project, database=database, stop=stop)
        stop()


@pytest.fixture
def valley(served, tmp_path):
    return served.project.run(write_recipe(tmp_path))


@pytest.fixture
def client(served):
    with httpx.Client(base_url=served.url, trust_env=False, timeout=60) as client:
        yield client


# Not for the whole session: Playwright's event loop would get in the way of other tests.
@pytest.fixture(scope="module")
def browser():
    if not chromium.EXECUTABLE:
        pytest.skip("needs `chromium` on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        playwright_browser = chromium.launch(playwright)
        yield playwright_browser
        playwright_browser.close()


@pytest.fixture
def console_errors():
    """A test that provokes an error takes it out of this list."""
    return []


@pytest.fixture
def page(browser, served, console_errors):
    """Fails the test on a console error, an alert, or a request to anywhere but the explorer."""
    pytest.importorskip("playwright.sync_api").expect.set_options(timeout=30_000)
    context = browser.new_context(base_url=served.url, viewport={"width": 1366, "height": 900})
    page = context.new_page()
    requests = []
    context.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: message.type == "error" and console_errors.append(message.text))
    page.on("pageerror", lambda error: console_errors.append(str(error)))
    page.on("dialog", lambda dialog: (console_errors.append(f"alert: {dialog.message}"), dialog.dismiss()))
    yield page
    context.close()
    assert console_errors == []
    assert requests
    assert [url for url in requests if not url.removeprefix("blob:").startswith(served.url)] == []
