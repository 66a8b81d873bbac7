"""Every request here goes to the test's own server on loopback. Only its headers name other hosts."""

import http.client
import json
from urllib.parse import urlsplit

import pytest

from tests.web.valley import write_recipe

MEBIBYTE = 2**20
JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_only_its_own_host_and_origin_are_served(client, headers, status):
    assert client.get("/api/runs", headers=headers).status_code == status


def test_a_foreign_page_cannot_store_a_run(client, served):
    response = client.post(
        "/api/run", json={"recipe": "demo-georgia"}, headers={"Origin": "http://other.example"}
    )
    assert response.json() == {"error": "The explorer answers only its own page."}
    assert served.project.runs().empty


def test_a_link_from_elsewhere_opens_the_page(client):
    assert client.get("/", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200


def test_the_size_limit_is_one_mebibyte(client, valley):
    body = json.dumps({"baseline": "valley", "pollutant": "CO"})
    assert client.post("/api/preview", content=body.ljust(MEBIBYTE), headers=JSON).status_code == 200
    assert client.post("/api/preview", content=body.ljust(MEBIBYTE + 1), headers=JSON).status_code == 413
    assert client.post("/api/preview", content=iter([body.encode()]), headers=JSON).status_code == 411


def test_no_field_is_read_as_a_path(client, served, valley, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recipe = write_recipe(tmp_path, "private")
    (tmp_path / "bans.csv").write_text("region,compliance\n011,50 %\n")
    question = {"baseline": "valley", "pollutant": "CO"}
    responses = [
        client.post("/api/preview", json=question | {"measures": [{"kind": "ban", "from": "bans.csv"}]}),
        client.post("/api/table", json={"baseline": "valley", "table": "bans.csv", "kind": "ban"}),
        client.post("/api/download", json={"baseline": "valley", "format": "csv/../../out.csv"}),
    ]
    for path in (str(recipe), recipe.name, recipe.stem):
        responses += [
            client.post("/api/run", json={"recipe": path}),
            client.get("/api/baseline", params={"run": path}),
            client.post("/api/preview", json=question | {"baseline": path}),
        ]
    assert {response.status_code for response in responses} == {400}
    assert served.project.runs()["name"].tolist() == ["valley"]


def test_a_run_named_like_a_file_does_not_open_that_file(client, served, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    served.project.run(write_recipe(tmp_path), name="other")
    for name in ("other", "other@1"):
        (tmp_path / name).write_text("not a recipe")
    question = {"baseline": "other", "pollutant": "CO", "measures": [{"kind": "collection", "share": 50}]}
    assert client.post("/api/preview", json=question).json()["totals"][0]["avoided"] == pytest.approx(5)


@pytest.mark.parametrize("path", ["/static/../app.py", "/static/%2e%2e/app.py", "/docs", "/openapi.json"])
def test_nothing_but_the_page_is_served(served, path):
    # httpx would tidy the dots away before sending.
    connection = http.client.HTTPConnection(urlsplit(served.url).netloc)
    connection.request("GET", path)
    assert connection.getresponse().status == 404
    connection.close()


@pytest.mark.parametrize("path", ["/", "/static/js/main.js", "/api/runs", "/missing"])
def test_every_response_carries_the_policy(client, path):
    policy = client.get(path).headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
