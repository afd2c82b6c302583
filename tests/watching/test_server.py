import asyncio
import http.client
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
import pytest

from labtree.views.live.panels import recorded_panels
from labtree.views.web.address import Address, read_address
from labtree.views.web.server import serving
from tests.watching.commands import PATIENCE


class Site:
    def __init__(self, url, run):
        self.run, self.url = run, urlsplit(url)
        self.token = self.url.query.removeprefix("token=")

    def get(self, path, **headers):
        connection = http.client.HTTPConnection(self.url.netloc, timeout=PATIENCE)
        connection.request("GET", path.replace("TOKEN", self.token), headers=headers)
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response

    async def converse(self, texts, token=None, **options):
        async with aiohttp.ClientSession() as session:
            url = f"ws://{self.url.netloc}/{token or self.token}/socket"
            async with session.ws_connect(url, **options) as channel:
                replies = []
                for text in texts:
                    await channel.send_str(text)
                    while "id" not in (message := await channel.receive_json(timeout=PATIENCE)):
                        pass
                    replies.append(message)
                return replies


@pytest.fixture
def site(hosted):
    run = hosted().start()
    remote = run.attach()
    with serving(lambda: remote, remote.panels, Address()) as url:
        yield Site(url, run)


def test_everything_needs_the_token(site):
    assert site.url.hostname == "127.0.0.1"
    page = site.get("/?token=TOKEN")
    assert page.status == 200
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    assert page.headers["Referrer-Policy"] == "no-referrer"
    assert site.get("/TOKEN/panels/0/heater.js").status == 200
    for path in (
        "/",
        "/?token=",
        "/?token=TOKENx",
        "/?token=%C3%A9",
        "/x/app.js",
        "/x/panels/0/heater.js",
        "/x",
    ):
        response = site.get(path)
        assert (response.status, site.token in response.text) == (403, False), path


def test_other_sites_are_refused_even_with_the_token(site):
    for host in ("evil.example", "127.0.0.1.evil.example", "localhost@evil.example", "192.0.2.1", ""):
        assert site.get("/?token=TOKEN", Host=host).status in (400, 403), host
    for origin in ("http://evil.example", "null", "http://127.0.0.1:1", f"https://{site.url.netloc}"):
        assert site.get("/?token=TOKEN", Origin=origin).status == 403, origin
    assert site.get("/?token=TOKEN", Host="localhost:9000", Origin="http://localhost:9000").status == 200
    for options in ({"origin": "http://evil.example"}, {"token": "guess"}):
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            asyncio.run(site.converse(['{"do":"emergency_stop"}'], **options))


def test_a_panel_exposes_only_the_scripts_beside_it(site):
    Path("deeper").mkdir()
    Path("deeper/secret.js").write_text("secret")
    for name in ("lab.py", "rig.yaml", "deeper%2Fsecret.js", "deeper/secret.js", ".%2Fheater.js", "a%00.js"):
        assert site.get(f"/TOKEN/panels/0/{name}").status in (403, 404), name
    assert site.get("/TOKEN/panels/1/heater.js").status == 404
    assert site.get("/TOKEN/..%2Fstatic%2Fapp.js").status == 404


def test_nonsense_on_the_socket_is_refused_and_the_controls_still_work(site):
    nonsense = ["", "[]", '{"do":5}', '{"do":"pause","x":NaN}', "[" * 20_000, '{"do":"seek","time":1}']
    replies = asyncio.run(site.converse([*nonsense, '{"do":"pause","id":7}']))
    assert all("error" in reply for reply in replies[:-1])
    assert replies[-1] == {"id": 7, "value": None}


def test_an_address_on_the_network_admits_numbers_and_its_own_name_only():
    address = read_address("bench.lab:8000")
    assert not address.is_loopback
    verdicts = [
        address.admits(host, None) for host in ("Bench.lab:8000", "192.0.2.1:8000", "evil.example:8000")
    ]
    assert verdicts == [True, True, False]
    assert read_address("8000") == ("127.0.0.1", 8000)
    assert str(read_address("[::1]:80")) == "[::1]:80"
    for text in ("", "70000", "a b", "http://bench", "::1", "٨٠"):
        with pytest.raises(ValueError, match="write PORT"):
            read_address(text)


@pytest.mark.parametrize(
    "driver",
    [
        "planted:Heater",
        "labtree.__main__:main",
        "labtree.sim...planted:X",
        "labtree.sim.gone:X",
        "",
        "os:system",
    ],
)
def test_a_journal_cannot_name_code_to_run(driver, monkeypatch, tmp_path):
    Path("planted.py").write_text("open('ran', 'w')")
    monkeypatch.syspath_prepend(tmp_path)
    devices = {"heater": {"driver": driver, "panel": "planted.js"}}
    assert recorded_panels({"devices": devices, "folder": str(tmp_path)}, []) == {}
    assert not Path("ran").exists()
