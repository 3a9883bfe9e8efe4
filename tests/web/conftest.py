"""One server and one browser for a file of tests. Each test starts from empty work."""

import json
import os
import shutil
import threading
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import pytest

from cpsat_ppp.web.planner import Planner
from cpsat_ppp.web.server import Server
from cpsat_ppp.web.store import Store

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
#: Only a failure waits this long.
PATIENCE_MS = 60_000


class Client:
    """Plain HTTP to a running server, as its page would send it."""

    def __init__(self, url, planner=None):
        self.url, self.planner = url, planner
        self.address, self.token = urlsplit(url).netloc, url.partition("token=")[2]

    def send(self, path, body=None, headers=None, **query):
        """The status, the headers and the content."""
        connection = HTTPConnection(self.address, timeout=PATIENCE_MS / 1000)
        target = f"{path}?{urlencode({'token': self.token, **query})}"
        connection.request("GET" if body is None else "POST", target, body, headers or {})
        with connection.getresponse() as response:
            answer = response.status, response.headers, response.read()
        connection.close()
        return answer

    def do(self, action, **arguments):
        """The page, once any search that the action starts has ended."""
        status, _, content = self.send(f"/do/{action}", json.dumps(arguments))
        assert status == 200, content
        if self.planner and (job := self.planner.job):
            job.done.wait()
        return self.send("/")[2].decode()

    def plan(self):
        status, _, content = self.send("/download/plan.json")
        assert status == 200, content
        return json.loads(content)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    planner = Planner(Store(tmp_path_factory.mktemp("work")))
    server = Server(planner, 0)
    thread = threading.Thread(target=server.run)
    thread.start()
    yield Client(server.url, planner)
    server.stop()
    thread.join()


@pytest.fixture
def client(running, tmp_path):
    running.planner.close()
    running.planner.__init__(Store(tmp_path / "ppp-cp"))
    return running


@pytest.fixture
def client_of():
    return Client


@pytest.fixture(scope="module")
def chromium():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        give_up = pytest.fail if os.environ.get("PPP_REQUIRE_BROWSER") else pytest.skip
        give_up("no Chromium or Chrome is on PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    # Playwright keeps an event loop running in this thread, so it must not outlive these tests.
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def page(chromium, client):
    """The planner's page. A script error, or anything that the policy blocks, fails the test."""
    context = chromium.new_context(viewport={"width": 1280, "height": 900}, has_touch=True)
    context.set_default_timeout(PATIENCE_MS)
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda line: "Content Security" in line.text and errors.append(line.text))
    page.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
    page.goto(client.url)
    yield page
    context.close()
    assert errors == []
