import re
import signal
import subprocess
import sys

import httpx

from inventory.web.server import listen


def test_it_serves_on_loopback_until_interrupted(tmp_path):
    command = [sys.executable, "-m", "inventory", "serve", "--port", "0"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            assert "Scenario explorer" in httpx.get(url, trust_env=False, timeout=60).text
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0
            assert server.stderr.read() == ""
        finally:
            server.kill()


def test_the_socket_is_bound_to_loopback():
    with listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_port_in_use_is_named_with_the_way_out(cli):
    with listen(0) as taken:
        port = taken.getsockname()[1]
        result = cli("serve", "--port", str(port))
    assert result.code == 2
    assert f"port {port} is already in use; choose another with --port" in result.err


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "fastapi", None)
    result = cli("serve")
    assert result.code == 2
    assert "pip install 'open-burning-inventory[web]'" in result.err
