"""`docex pull` on a real network: a long link, interruptions, mirrors and passwords."""

import base64
import json
import os
import random
import signal
import subprocess
import time
from contextlib import ExitStack

import pytest

from tests.support import nginx, programs
from tests.support.http_relay import relay_to
from tests.support.long_link import long_link
from tests.support.samples import KIB, MIB, edit, random_bytes

NEW = random_bytes(4 * MIB)
# It lacks eight long stretches, far apart.
HOLED = b"".join(NEW[at:at + 448 * KIB] + bytes(64 * KIB) for at in range(0, len(NEW), 512 * KIB))


def records(seed):
    """JSON that compresses well. Another seed changes every record a little."""
    generator = random.Random(seed)
    rows = [{"id": i, "kind": "sensor", "reading": generator.randrange(99)} for i in range(30_000)]
    return json.dumps(rows, indent=1).encode()


def publish(box, server, content, name="f", docex="docex"):
    box.run(docex, "publish", box.write(server.root / name, content))


def pull(box, url, *options, expect=0, docex="docex"):
    return box.run(docex, "pull", url, "-o", "mine", *options, expect=expect).stderr.decode()


def unfinished(box):
    return list(box.root.glob(".docex-*"))


def wire_bytes(server):
    return sum(request.wire_bytes for request in server.take_requests())


@pytest.fixture
def stack():
    with ExitStack() as opened:
        yield opened


@pytest.fixture
def serve(box, stack):
    """Starts an nginx that holds NEW as f."""

    def start(directives="", tls=False):
        server = stack.enter_context(nginx.serve(box.root / "nginx", directives, tls))
        publish(box, server, NEW)
        return server

    return start


@pytest.fixture
def relay(serve, stack):
    return stack.enter_context(relay_to(serve()))


@pytest.fixture
def far(stack):
    """The address of f.docex on a port, over a long link."""
    return lambda port, scheme="http": (
        f"{scheme}://{nginx.HOST}:{stack.enter_context(long_link(port))}/f.docex"
    )


def test_over_a_long_link_a_near_version_takes_two_requests(box, serve, far):
    server = serve()
    url = far(server.port)
    box.write("mine", edit(NEW, 200))
    pull(box, url)
    requests = server.take_requests()
    assert box.read("mine") == NEW and len(requests) == 2
    assert sum(request.wire_bytes for request in requests) < len(NEW) // 7
    box.write("mine", edit(NEW, 200))
    pull(box, url, "--request-cost", 400)
    assert box.read("mine") == NEW and wire_bytes(server) < 32 * KIB


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_requests_overlap_on_a_few_connections_or_on_one_with_http_2(box, serve, far, scheme):
    server = serve(tls=True)
    box.write("mine", HOLED)
    url = far(server.port if scheme == "http" else server.tls_port, scheme)
    pull(box, url, "--cacert", server.certificate, "--request-cost", "8k")
    requests = server.take_requests()
    assert box.read("mine") == NEW and [request.target for request in requests].count("/f") >= 8
    connections = len({request.connection for request in requests})
    assert 1 < connections <= 6 if scheme == "http" else connections == 1


def test_replies_may_come_in_any_order_and_break(box, relay, far):
    def spoil_the_first(exchange):
        if exchange.target == "/f" and exchange.headers["Content-Range"].startswith("bytes 4"):
            if not spoiled:
                spoiled.append(exchange)
                time.sleep(0.2)
                exchange.cut_after = 1000

    spoiled = []
    relay.on_reply = spoil_the_first
    box.write("mine", HOLED)
    pull(box, far(relay.server_port), "--request-cost", "8k")
    assert spoiled and box.read("mine") == NEW


def test_a_server_that_allows_one_connection_gets_one(box, relay, far):
    def refuse_a_second(exchange):
        active.append(exchange)
        if len(active) > 1:
            exchange.status = 429
        time.sleep(0.02)
        active.pop()

    active = []
    relay.on_reply = refuse_a_second
    box.write("mine", HOLED)
    pull(box, far(relay.server_port), "--request-cost", "8k", "--retries", 0)
    assert box.read("mine") == NEW and any(e.status == 429 for e in relay.exchanges)


@pytest.mark.parametrize("base", [b"", records(1)], ids=["no base", "changed throughout"])
def test_a_compressible_file_travels_compressed(box, serve, base):
    server = serve()
    publish(box, server, records(0))
    box.write("mine", base)
    pull(box, server.url("f.docex"))
    assert box.read("mine") == records(0) and wire_bytes(server) < len(records(0)) // 15


def test_a_damaged_copy_still_gives_the_file(box, serve):
    server = serve()
    publish(box, server, records(0))
    published = box.read(server.root / "f.docex")
    box.write(server.root / "f.docex", published[:-2000] + bytes(1000) + published[-1000:])
    pull(box, server.url("f.docex"), "--retries", 0)
    assert box.read("mine") == records(0)


@pytest.mark.slow
def test_docex_1_0_and_this_one_pull_what_the_other_publishes(box, serve):
    server, first = serve(), programs.docex_1_0() / "docex"
    for publisher, puller in (("docex", first), (first, "docex")):
        publish(box, server, records(0), docex=publisher)
        for base, most in ((edit(records(0), 20), 16 * KIB), (records(1), 2 * len(records(0)))):
            box.write("mine", base)
            pull(box, server.url("f.docex"), "--request-cost", 400, docex=puller)
            assert box.read("mine") == records(0) and wire_bytes(server) < most


def interrupt(box, relay, how=None, options=()):
    """A pull that gets 3 MiB of f. Then the line is cut, or the pull gets the signal `how`."""

    def stop(exchange):
        if exchange.target == "/f":
            exchange.cut_after, exchange.stall = 3 * MIB, how is not None

    relay.on_reply = stop
    if how is None:
        pull(box, relay.url("f.docex"), "--retries", 0, *options, expect=1)
    else:
        command = ["docex", "pull", relay.url("f.docex"), "-o", "mine", *options]
        with subprocess.Popen(command, cwd=box.root, env=box.env) as process:
            while sum(path.stat().st_size for path in unfinished(box)) < 3 * MIB:
                assert process.poll() is None
                time.sleep(0.01)
            process.send_signal(how)
    relay.on_reply = lambda exchange: None
    relay.origin.take_requests()


@pytest.mark.parametrize("how", [None, signal.SIGINT, signal.SIGKILL], ids=["cut", "int", "kill"])
def test_an_interrupted_pull_resumes(box, relay, how):
    box.write("mine", b"old").chmod(0o555)
    interrupt(box, relay, how)
    assert box.read("mine") == b"old" and len(unfinished(box)) == 1
    assert "resumed after 3" in pull(box, relay.url("f.docex"))
    assert box.read("mine") == NEW and wire_bytes(relay.origin) < 1.25 * MIB
    assert (box.root / "mine").stat().st_mode & 0o777 == 0o555 and not unfinished(box)


def test_the_unfinished_file_of_another_version_is_removed(box, relay):
    interrupt(box, relay)
    publish(box, relay.origin, NEW[1:])
    assert "resumed" not in pull(box, relay.url("f.docex"))
    assert box.read("mine") == NEW[1:] and not unfinished(box)


def test_a_damaged_unfinished_file_is_dropped(box, relay):
    interrupt(box, relay)
    with open(unfinished(box)[0], "r+b") as file:
        file.write(bytes(100))
    pull(box, relay.url("f.docex"), "--retries", 0)
    assert box.read("mine") == NEW and not unfinished(box)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_in_place_of_the_unfinished_file_is_not_written_through(box, relay, link):
    interrupt(box, relay)
    (path,) = unfinished(box)
    path.unlink()
    link(box.write("other", NEW[:KIB]), path)
    pull(box, relay.url("f.docex"))
    assert box.read("mine") == NEW and box.read("other") == NEW[:KIB]


def redirect(exchange, location):
    exchange.status, exchange.headers, exchange.body = 302, {"Location": location}, b"moved"


@pytest.mark.parametrize("absolute", [False, True], ids=["relative", "absolute"])
def test_a_password_lasts_through_a_redirect_on_the_same_server(box, relay, absolute):
    def guard(exchange):
        if exchange.request_headers.get("Authorization") != login:
            exchange.status = 401
        elif exchange.target == "/latest.docex":
            redirect(exchange, relay.url("f.docex") if absolute else "/f.docex")

    login = "Basic " + base64.b64encode(b"user:p@ss").decode()
    relay.on_reply = guard
    box.write("mine", HOLED)
    pull(box, relay.url("latest.docex").replace("//", "//user:p%40ss@"))
    assert box.read("mine") == NEW
    assert [exchange.status for exchange in relay.exchanges if exchange.status != 206] == [302]


@pytest.mark.parametrize("scheme", ["http:", ""])
def test_a_password_goes_to_no_other_server(box, relay, stack, scheme):
    mirror = stack.enter_context(relay_to(relay.origin))
    location = scheme + mirror.url("f.docex").removeprefix("http:")
    relay.on_reply = lambda exchange: redirect(exchange, location)
    pull(box, relay.url("f.docex").replace("//", "//user:word@"))
    assert box.read("mine") == NEW and len(mirror.exchanges) > 1
    assert not any("Authorization" in exchange.request_headers for exchange in mirror.exchanges)


def test_when_a_mirror_fails_the_first_address_is_asked_for_another(box, relay, stack):
    def fail_on_the_file(exchange):
        if exchange.target == "/f":
            exchange.status = 500
            mirrors[:] = [spare]

    def lead_to_a_mirror(exchange):
        if exchange.target == "/latest.docex":
            redirect(exchange, mirrors[0].url("f.docex"))

    failing, spare = (stack.enter_context(relay_to(relay.origin)) for _ in range(2))
    mirrors = [failing]
    failing.on_reply, relay.on_reply = fail_on_the_file, lead_to_a_mirror
    pull(box, relay.url("latest.docex"), "--retries", 0)
    assert box.read("mine") == NEW and spare.exchanges[-1].target == "/f"


def test_the_file_is_sought_at_the_first_address_if_only_the_published_file_moved(box, serve):
    server = serve("location = /f.docex { return 302 /elsewhere/f.docex; }")
    (server.root / "elsewhere").mkdir()
    (server.root / "f.docex").rename(server.root / "elsewhere" / "f.docex")
    pull(box, server.url("f.docex"))
    assert box.read("mine") == NEW
    (server.root / "f").unlink()
    (box.root / "mine").unlink()
    assert "404" in pull(box, server.url("f.docex"), expect=1)


def test_no_chain_of_redirects_leaves_https_once_it_is_there(box, serve):
    server = serve(
        "location = /up.docex { return 302 https://$host:$arg_tls/down.docex?port=$server_port; }"
        "location = /down.docex { return 302 http://$host:$arg_port/f.docex; }",
        tls=True,
    )
    url = server.url(f"up.docex?tls={server.tls_port}")
    assert "never from https to http" in pull(box, url, "--cacert", server.certificate, expect=1)


def test_a_server_is_told_not_to_compress(box, relay):
    box.write("mine", HOLED)
    pull(box, relay.url("f.docex"))
    assert {e.request_headers["Accept-Encoding"] for e in relay.exchanges} == {"identity"}


@pytest.mark.parametrize("status, expect", [(520, 0), (524, 0), (599, 0), (501, 1)])
def test_a_gateways_own_code_is_tried_again(box, relay, status, expect):
    def fail_once(exchange):
        if len(relay.exchanges) == 2:
            exchange.status = status

    relay.on_reply = fail_once
    pull(box, relay.url("f.docex"), expect=expect)
    assert expect or box.read("mine") == NEW


@pytest.mark.parametrize("absolute", [False, True], ids=["relative", "absolute"])
def test_a_redirect_may_hold_spaces_and_accents(box, relay, absolute):
    def lead_on(exchange):
        if exchange.target == "/latest.docex":
            path = "my café.docex".encode().decode("latin-1")
            redirect(exchange, relay.url(path) if absolute else path)

    publish(box, relay.origin, NEW[1:], name="my café")
    relay.on_reply = lead_on
    pull(box, relay.url("latest.docex"))
    assert box.read("mine") == NEW[1:]


def test_retry_after_holds_behind_a_redirect(box, relay):
    def ask_to_wait(exchange):
        times.append(time.monotonic())
        if exchange.target == "/latest.docex":
            redirect(exchange, "/f.docex")
        elif len(times) == 3:
            exchange.status, exchange.headers = 429, {"Retry-After": "1"}

    times = []
    relay.on_reply = ask_to_wait
    pull(box, relay.url("latest.docex"))
    assert box.read("mine") == NEW and times[3] - times[2] >= 1
