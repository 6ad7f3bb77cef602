"""`docex publish` and `docex pull`, against a real nginx."""

import base64
import hashlib
import os
import re
import time
from contextlib import ExitStack

import pytest

from tests.support import nginx
from tests.support.http_relay import relay_to
from tests.support.samples import KIB, MIB, edit, random_bytes
from tests.support.sandbox import OBEYING_MODES

OLD = random_bytes(MIB)
NEW = edit(OLD, 10)
SMALL_PULL = 24 * KIB


def publish(box, server, name, content, *options):
    box.run("docex", "publish", box.write(server.root / name, content), *options)


def pull(box, url, *options, **settings):
    return box.run("docex", "pull", url, "-o", "mine", *options, **settings).stderr.decode()


def refused(box, url, *options, expect=1, **settings):
    """The message of a pull that fails and leaves everything as it was."""
    before = sorted(os.listdir(box.root))
    message = pull(box, url, *options, expect=expect, **settings)
    assert box.read("mine") == OLD and sorted(os.listdir(box.root)) == before
    return message


def wire_bytes(server):
    return sum(request.wire_bytes for request in server.take_requests())


@pytest.fixture
def serve(box):
    """Starts an nginx that holds NEW as f. The receiver has OLD as `mine`."""
    box.write("mine", OLD)
    with ExitStack() as stack:

        def start(directives="", tls=False):
            server = stack.enter_context(nginx.serve(box.root / "nginx", directives, tls))
            publish(box, server, "f", NEW)
            return server

        yield start


@pytest.fixture
def relay(serve):
    with relay_to(serve(tls=True)) as started:
        yield started


@pytest.mark.main
def test_an_update_reads_little_in_single_ranges_on_one_connection(box, serve):
    server = serve()
    message = pull(box, server.url("f.docex"))
    requests = server.take_requests()
    total = sum(request.wire_bytes for request in requests)
    assert box.read("mine") == NEW and total < SMALL_PULL
    assert all(re.fullmatch(r"bytes=\d+-\d+", request.range) for request in requests)
    assert len({request.connection for request in requests}) == 1
    assert f"{total:,} bytes in {len(requests)} requests" in message


def test_one_published_file_serves_receivers_near_and_far(box, serve):
    server = serve()
    costs = []
    for edits in (0, 1, 30, 1000):
        box.write("mine", edit(NEW, edits, seed=1))
        pull(box, server.url("f.docex"))
        assert box.read("mine") == NEW
        costs.append(wire_bytes(server))
    assert costs == sorted(costs) and costs[0] < 2 * KIB and costs[-1] < len(NEW) // 2


@pytest.mark.parametrize("base", [None, b"", random_bytes(MIB, 7)], ids=["none", "empty", "other"])
def test_without_a_useful_base_it_downloads_the_file(box, serve, base):
    server = serve()
    if base is None:
        (box.root / "mine").unlink()
    else:
        box.write("mine", base)
    pull(box, server.url("f.docex"))
    assert box.read("mine") == NEW and wire_bytes(server) < 1.03 * len(NEW)


@pytest.mark.parametrize("size", [0, 1, 100, 5000])
def test_tiny_files(box, serve, size):
    server = serve()
    publish(box, server, "tiny", OLD[:size])
    pull(box, server.url("tiny.docex"))
    assert box.read("mine") == OLD[:size]


@pytest.mark.parametrize("options, limit", [((), MIB // 5), (("--budget", "2%"), MIB // 50)])
def test_the_published_file_keeps_to_its_budget(box, serve, options, limit):
    server = serve()
    publish(box, server, "f", NEW, *options)
    assert (server.root / "f.docex").stat().st_size <= limit + 1
    pull(box, server.url("f.docex"))
    assert box.read("mine") == NEW


def test_a_higher_request_cost_trades_bytes_for_requests(box, serve):
    server = serve()
    base = bytearray(NEW)
    for start in range(0, len(base) - 8 * KIB, 16 * KIB):
        base[start:start + 8 * KIB] = bytes(8 * KIB)
    costs = []
    for options in ((), ("--request-cost", "500k")):
        box.write("mine", bytes(base))
        pull(box, server.url("f.docex"), *options)
        assert box.read("mine") == NEW
        requests = server.take_requests()
        costs.append((len(requests), sum(request.wire_bytes for request in requests)))
    (many, fewer_bytes), (few, more_bytes) = costs
    assert few < many // 4 and fewer_bytes < more_bytes


def test_the_base_and_the_output_may_be_other_files_or_pipes(box, serve):
    server = serve()
    url = server.url("f.docex")
    box.run("docex", "pull", url, "--base", "mine", "-o", "next")
    assert (box.read("mine"), box.read("next")) == (OLD, NEW)
    done = box.run("docex", "pull", "-q", url, "--base", "-", "-o", "-", stdin=OLD)
    assert (done.stdout, done.stderr) == (NEW, b"")
    assert wire_bytes(server) < 2 * SMALL_PULL


def test_an_odd_name_and_a_query_reach_both_files(box, serve):
    server = serve('if ($arg_token != "t.docex") { set $deny $uri; }'
                   "if ($deny ~ ^/a) { return 403; }")
    publish(box, server, "a b[1]é.docex", NEW)
    (box.root / "mine").unlink()
    pull(box, server.url("a%20b%5B1%5D%C3%A9.docex.docex?token=t.docex#part"))
    assert box.read("mine") == NEW


def test_the_file_may_lie_elsewhere(box, serve):
    server = serve()
    (server.root / "f.docex").rename(server.root / "index")
    box.run("docex", "pull", server.url("index"), "--file-url", server.url("f"), "-o", "fresh")
    assert box.read("fresh") == NEW


def test_sha256_pins_the_result(box, serve):
    server = serve()
    wrong, right = (hashlib.sha256(content).hexdigest() for content in (OLD, NEW))
    assert right in refused(box, server.url("f.docex"), "--sha256", wrong, expect=2)
    assert len(server.take_requests()) == 1
    pull(box, server.url("f.docex"), "--sha256", right.upper())
    assert box.read("mine") == NEW


def test_usage_errors_name_the_way_out(box, serve):
    server = serve()
    url = server.url("f.docex")
    assert url in refused(box, server.url("f"), expect=2)
    assert "not an http" in refused(box, f"file://{server.root}/f.docex", expect=2)
    assert "not an http" in refused(box, url, "--file-url", "f", expect=2)
    assert "64 hexadecimal" in refused(box, url, "--sha256", "abc", expect=2)
    assert "--timeout" in refused(box, url, "--timeout", "0", expect=2)
    assert "cannot open 'absent'" in refused(box, url, "--base", "absent")
    assert not server.take_requests()
    assert b"cannot open 'absent'" in box.run("docex", "publish", "absent", expect=1).stderr


def test_a_missing_file_is_named_without_secrets_and_not_retried(box, serve):
    server = serve()
    url = server.url("absent.docex?token=secret").replace("//", "//user:secret@")
    message = refused(box, url)
    assert f"'{server.url('absent.docex')}'" in message and "404" in message
    assert "secret" not in message and len(server.take_requests()) == 1


def test_a_page_that_is_no_published_file_is_refused(box, serve):
    server = serve('location = /login.docex { return 200 "<html>Please sign in</html>"; }')
    assert "login.docex" in refused(box, server.url("login.docex"), "--retries", 0, expect=4)


def test_https_needs_a_trusted_certificate(box, serve):
    server = serve(tls=True)
    assert "--cacert" in refused(box, server.tls_url("f.docex"))
    pull(box, server.tls_url("f.docex"), "--cacert", server.certificate)
    assert box.read("mine") == NEW
    assert len({request.connection for request in server.take_requests()}) == 1


def test_passwords_come_from_netrc_or_the_url(box, serve):
    digest = base64.b64encode(hashlib.sha1(b"word").digest())
    users = box.write("users", b"user:{SHA}" + digest)
    server = serve(f"location /f {{ auth_basic files; auth_basic_user_file {users}; }}")
    url = server.url("f.docex")
    assert "401" in refused(box, url)
    box.run("docex", "pull", url.replace("//", "//user:word@"), "-o", "fresh")
    box.write("home/.netrc", f"machine {nginx.HOST} login user password word\n".encode())
    pull(box, url)
    assert box.read("fresh") == box.read("mine") == NEW


def test_a_redirect_is_followed_once_and_leads_to_the_file_too(box, serve):
    server = serve("location = /latest.docex { return 302 /f.docex; }")
    box.write("mine", OLD[: MIB // 2])
    pull(box, server.url("latest.docex"))
    assert box.read("mine") == NEW
    assert [request.status for request in server.take_requests()].count(302) == 1


def test_each_file_may_redirect_to_an_address_signed_for_it_alone(box, serve):
    server = serve(
        "location ~ ^/release/(.*) { return 302 /$1?for=/$1; }"
        "location /f { if ($arg_for != $uri) { return 403; } }"
    )
    box.write("mine", OLD[: MIB // 2])
    pull(box, server.url("release/f.docex"))
    assert box.read("mine") == NEW
    assert [r.status for r in server.take_requests() if r.status != 206] == [302, 302]


def test_redirects_in_a_circle_or_out_of_https_are_refused(box, serve):
    server = serve(
        "location = /loop.docex { return 302 /loop.docex; }"
        "location = /plain.docex { return 302 http://$host:$arg_port/f.docex; }"
        "location = /local.docex { return 302 file://$document_root/f.docex; }",
        tls=True,
    )
    assert "redirects" in refused(box, server.url("loop.docex"))
    assert "only http and https" in refused(box, server.url("local.docex"))
    downgrade = server.tls_url(f"plain.docex?port={server.port}")
    assert "never from https to http" in refused(box, downgrade, "--cacert", server.certificate)


def test_a_server_that_ignores_ranges_gives_the_file_once(box, serve):
    server = serve("max_ranges 0;")
    assert "the server ignores ranges" in pull(box, server.url("f.docex"))
    assert box.read("mine") == NEW
    targets = [request.target for request in server.take_requests()]
    assert targets.count("/f") == 1 and len(targets) <= 5


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_proxies_come_from_the_environment(box, relay, scheme):
    server = relay.origin
    url = server.url("f.docex") if scheme == "http" else server.tls_url("f.docex")
    proxy = {f"{scheme}_proxy": relay.url("")}
    pull(box, url, "--cacert", server.certificate, env=proxy)
    assert box.read("mine") == NEW
    assert relay.exchanges[0].target == (url if scheme == "http" else url.split("/")[2])
    relay.exchanges.clear()
    pull(box, url, "--cacert", server.certificate, env=proxy | {"no_proxy": nginx.HOST})
    assert not relay.exchanges


def test_a_busy_server_is_tried_again_but_not_for_ever(box, relay):
    def busy_three_times(exchange):
        if len(relay.exchanges) <= 3:
            exchange.status = 503

    relay.on_reply = busy_three_times
    assert "HTTP 503 (tried 2 times)" in refused(box, relay.url("f.docex"), "--retries", 1)
    assert len(relay.exchanges) == 2
    pull(box, relay.url("f.docex"))
    assert box.read("mine") == NEW


def test_retry_after_is_honoured(box, relay):
    def ask_for_a_pause(exchange):
        times.append(time.monotonic())
        if len(times) == 1:
            exchange.status, exchange.headers = 429, {"Retry-After": "1"}

    times = []
    relay.on_reply = ask_for_a_pause
    pull(box, relay.url("f.docex"))
    assert times[1] - times[0] >= 1


def test_a_silent_server_times_out(box, relay):
    def fall_silent(exchange):
        exchange.cut_after, exchange.stall = 0, True

    relay.on_reply = fall_silent
    assert "timed out" in refused(box, relay.url("f.docex"), "--timeout", 1, "--retries", 0)


@pytest.mark.parametrize("ranges", [True, False], ids=["ranges", "no ranges"])
def test_a_cut_download_resumes(box, relay, ranges):
    def cut_the_first(exchange):
        if exchange.target == "/f" and not cut:
            exchange.cut_after = 300_000
            cut.append(exchange)

    cut = []
    relay.on_reply = cut_the_first
    if not ranges:
        relay.on_request = lambda exchange: exchange.request_headers.pop("Range")
    box.run("docex", "pull", relay.url("f.docex"), "-o", "fresh")
    assert cut and box.read("fresh") == NEW
    assert len(relay.exchanges[-1].body) == len(NEW) - (300_000 if ranges else 0)


@pytest.mark.parametrize("before, most", [(0, 100_000), (7, MIB)], ids=["shorter", "earlier"])
def test_a_server_may_choose_another_range_that_holds_the_start(box, relay, before, most):
    def move(exchange):
        first, last = map(int, re.findall(r"\d+", exchange.request_headers["Range"]))
        last = min(last, first + most)
        exchange.request_headers["Range"] = f"bytes={max(0, first - before)}-{last}"

    relay.on_request = move
    box.write("mine", OLD[: MIB // 2])
    pull(box, relay.url("f.docex"))
    assert box.read("mine") == NEW


@pytest.mark.parametrize("value", ["bytes 5-9/100000", "bytes 0-9/5", "pages 0-9/10", ""])
def test_a_wrong_range_is_refused(box, relay, value):
    relay.on_reply = lambda exchange: exchange.headers.update({"Content-Range": value})
    assert "another range" in refused(box, relay.url("f.docex"))


def test_an_expired_redirect_is_asked_for_again(box, relay):
    def sign_for_one_request(exchange):
        ticket = f"?ticket={len(relay.exchanges)}"
        if "?" not in exchange.target:
            location = f"{exchange.target}?ticket={len(relay.exchanges) + 1}"
            exchange.status, exchange.headers = 302, {"Location": location}
        elif not exchange.target.endswith(ticket):
            exchange.status = 403

    relay.on_reply = sign_for_one_request
    pull(box, relay.url("f.docex"))
    assert box.read("mine") == NEW and any(exchange.status == 403 for exchange in relay.exchanges)


@pytest.mark.parametrize("replace_at", [2, 3, "last"])
def test_a_release_during_a_pull_gives_one_whole_version(box, relay, replace_at):
    server, newer = relay.origin, edit(NEW[KIB:], 10, seed=2)
    box.write("mine", OLD[: MIB // 2])
    box.run("docex", "pull", relay.url("f.docex"), "--base", "mine", "-o", "rehearsal")
    moment = len(relay.exchanges) if replace_at == "last" else replace_at
    relay.exchanges.clear()

    def release(exchange):
        if len(relay.exchanges) == moment:
            publish(box, server, "f", newer)

    relay.on_request = release
    pull(box, relay.url("f.docex"))
    assert box.read("mine") == newer
    assert relay.exchanges[-1].request_headers["Cache-Control"] == "no-cache"


def test_a_file_replaced_without_publishing_is_a_clear_error(box, serve):
    server = serve()
    box.write(server.root / "f", random_bytes(len(NEW), seed=3))
    message = refused(box, server.url("f.docex"), "--base", "-", expect=4)
    assert "run `docex publish` again" in message
    assert [request.target for request in server.take_requests()].count("/f") == 2


def test_a_failing_disk_or_a_read_only_folder_loses_nothing(box, serve):
    server = serve()
    published = (server.root / "f.docex").read_bytes()
    box.write(server.root / "f", OLD)
    before = sorted(box.root.rglob("*"))
    for command in (f"publish {server.root}/f", f"pull {server.url('f.docex')} -o mine"):
        said = box.run("bash", "-c", f"ulimit -f 20; docex {command}", expect=1).stderr
        assert b"cannot write" in said
        with box.read_only("."):
            said = box.run(*OBEYING_MODES, "docex", *command.split(), expect=1).stderr
        assert b"its folder must be writable" in said
        assert box.read("mine") == OLD and sorted(box.root.rglob("*")) == before
        assert (server.root / "f.docex").read_bytes() == published
        box.write(server.root / "f", NEW)


def test_a_published_file_that_ends_early_still_gives_the_file(box, serve):
    server = serve()
    os.truncate(server.root / "f.docex", 600)
    pull(box, server.url("f.docex"))
    assert box.read("mine") == NEW


def test_other_commands_do_not_load_libcurl(box):
    loaded = box.run("docex", "--version", env={"LD_DEBUG": "libs"}).stderr
    assert b"libzstd" in loaded and b"libcurl" not in loaded
