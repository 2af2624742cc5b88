"""What `install.sh --render` writes: the units, the certificate, and the site in a real nginx."""

import re
import socket
import ssl
import subprocess
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from cryptography import x509

from tests.support.nginx import INSTALL, Nginx, free_ports, run_installer


def render(folder, **variables):
    done = run_installer("--render", folder, **({"NOTES_CERT_KEYTYPE": "ec"} | variables))
    assert done.returncode == 0, done.stderr
    return x509.load_pem_x509_certificate((folder / "tls/notes.crt").read_bytes())


class Upstream(BaseHTTPRequestHandler):
    """Records requests. It hangs up on /drop, and answers the rest before it reads a body."""

    def do_GET(self):
        self.server.seen.append((self.command, self.path, self.headers))
        if self.path.startswith("/drop"):
            return
        self.send_response(200)
        self.send_header("Strict-Transport-Security", "max-age=1")
        self.end_headers()
        if self.path == "/api/events":
            self.wfile.write(b"data: 1\n\n")
            self.rfile.read(1)  # Stays open until nginx hangs up.

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def edge(tmp_path):
    """nginx before one recording server, which it takes for two."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Upstream) as upstream:
        threading.Thread(target=upstream.serve_forever, args=(0.01,), daemon=True).start()
        edge = Nginx(tmp_path)
        edge.seen = upstream.seen = []
        with (
            edge.serving(upstream.server_port, upstream.server_port),
            httpx.Client(base_url=edge.url, verify=edge.trust, trust_env=False, timeout=20) as edge.http,
        ):
            yield edge
        upstream.shutdown()


def test_the_script_sets_its_umask_first_and_downloads_one_way():
    statements = [line for line in INSTALL.read_text().splitlines() if not line.lstrip().startswith("#")]
    assert statements[0] == "umask 077"
    assert "readonly CURL=(--tlsv1.2 --proto '=https' --fail --location --retry 0)" in statements
    assert ['"${CURL[@]}"' in line for line in statements if re.search(r"\b(curl|wget) ", line)] == [True]


@pytest.mark.parametrize(("scope", "worst"), [("system", 1.2), ("user", 4.5)])
def test_the_units_score_well(tmp_path, scope, worst):
    render(tmp_path)
    command = ["systemd-analyze", "security", "--offline=true", tmp_path / scope / "notes.service"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert float(re.search(r"exposure level for notes.service: ([\d.]+)", done.stdout)[1]) <= worst
    assert "notes.service:" not in done.stderr  # No line was unknown or malformed.


def test_the_certificate_follows_the_name_and_the_key_type(tmp_path):
    def names(certificate):
        found = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        return [(type(name), str(name.value)) for name in found]

    rsa = render(tmp_path, NOTES_DOMAIN="Notes.example.org", NOTES_CERT_KEYTYPE="")
    assert (rsa.public_key().key_size, names(rsa)) == (4096, [(x509.DNSName, "notes.example.org")])
    assert rsa.not_valid_after_utc - rsa.not_valid_before_utc == timedelta(days=397)
    assert not rsa.extensions.get_extension_for_class(x509.BasicConstraints).value.ca
    ec = render(tmp_path, NOTES_DOMAIN="notes.example.org")
    assert ec.public_key().curve.name == "secp256r1"
    assert render(tmp_path, NOTES_DOMAIN="notes.example.org") == ec
    assert names(render(tmp_path, NOTES_DOMAIN="notes.example")) == [(x509.DNSName, "notes.example")]
    assert names(render(tmp_path, NOTES_DOMAIN="192.0.2.7")) == [(x509.IPAddress, "192.0.2.7")]
    assert "ssl_stapling" not in (tmp_path / "nginx/notes.conf").read_text()


def test_staples_where_the_certificate_names_a_responder(tmp_path):
    cert, key, (unused,) = tmp_path / "ca.crt", tmp_path / "ca.key", free_ports(1)
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost"]
    responder = f"authorityInfoAccess=OCSP;URI:http://127.0.0.1:{unused}"
    subprocess.run([*request, "-addext", responder, "-out", cert, "-keyout", key], check=True)
    with Nginx(tmp_path).serving(unused, NOTES_CERT_FILE=cert, NOTES_CERT_KEY_FILE=key) as edge:
        assert "ssl_stapling on;" in edge.site.read_text() and not edge.certificate.exists()


@pytest.mark.parametrize(("version", "directive"), [("1.9.15", False), ("1.25.0", False), ("1.25.1", True)])
def test_asks_for_http2_as_that_nginx_expects(tmp_path, version, directive):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/nginx").write_text(f"#!/bin/sh\necho 'nginx version: nginx/{version} (Ubuntu)' >&2")
    (tmp_path / "bin/nginx").chmod(0o755)
    render(tmp_path, PATH=f"{tmp_path}/bin:/usr/bin:/bin")
    site = (tmp_path / "nginx/notes.conf").read_text()
    assert ("http2 on;" in site, "ssl http2;" in site) == (directive, not directive)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("NOTES_DOMAIN", "a.example; return 200"),
        ("NOTES_DOMAIN", "a.example\nb"),
        ("NOTES_DOMAIN", "https://a.example"),
        ("NOTES_HTTPS_PORT", "65536"),
        ("NOTES_HTTP_PORT", "443"),
        ("NOTES_PORT", "1+1"),
        ("NOTES_LISTEN", "all"),
        ("NOTES_UPSTREAMS", "127.0.0.1:1; }"),
        ("NOTES_SERVICE_USER", "notes\nUser=root"),
        ("NOTES_CERT_KEYTYPE", "dsa"),
        ("NOTES_CERT_FILE", "/a b"),
        ("NOTES_ROOT", "/%h"),
    ],
)
def test_names_a_bad_choice_and_writes_nothing(tmp_path, name, value):
    done = run_installer("--render", tmp_path, **{name: value})
    assert done.returncode == 1 and name in done.stderr and not list(tmp_path.iterdir())


def test_the_site_speaks_modern_tls_and_redirects_to_its_port(edge):
    def handshake(ciphers):
        context = edge.trust
        context.maximum_version = ssl.TLSVersion.TLSv1_2
        context.set_ciphers(ciphers)
        context.set_alpn_protocols(["h2"])
        connection = socket.create_connection(("127.0.0.1", edge.port))
        with context.wrap_socket(connection, server_hostname="localhost") as tls:
            return tls.selected_alpn_protocol(), tls.cipher()[0]

    good, best = "ECDHE-ECDSA-AES128-GCM-SHA256", "ECDHE-ECDSA-AES256-GCM-SHA384"
    assert [handshake(good), handshake(f"{good}:{best}")] == [("h2", good), ("h2", best)]
    with pytest.raises(ssl.SSLError):
        handshake("ECDHE-ECDSA-AES128-SHA256")
    for port in (edge.http_port, edge.port):
        assert edge.http.get(f"http://127.0.0.1:{port}/a?b").headers["location"] == f"{edge.url}/a?b"
        refused = edge.http.post(f"http://127.0.0.1:{port}/api/auth/login")
        assert (refused.status_code, refused.headers["content-type"]) == (403, "text/html; charset=utf-8")
    for path, status in (("/", 200), ("/metrics", 404), ("/drop", 502)):
        reply = edge.http.get(path)
        assert (reply.status_code, reply.headers["server"]) == (status, "nginx")
        assert reply.headers["strict-transport-security"] == "max-age=31536000; includeSubDomains"


def test_the_site_vouches_for_the_visitor_and_logs_no_query(edge):
    edge.http.get("/drop?canary", headers={"x-forwarded-for": "192.0.2.7", "referer": "/?canary"})
    edge.http.get("/")
    headers = edge.seen[0][2]
    assert (headers["x-forwarded-for"], headers["host"]) == ("127.0.0.1", f"localhost:{edge.port}")
    assert '"/drop" 502' in edge.access_log.read_text()
    assert not any("canary" in log.read_text() for log in edge.folder.rglob("*.log"))


def test_the_site_repeats_a_get_but_never_a_post(edge):
    assert [edge.http.request(method, "/drop").status_code for method in ("POST", "GET")] == [502, 502]
    assert [method for method, _, _ in edge.seen] == ["POST", "GET", "GET"]


def test_the_site_streams_both_ways_and_bounds_a_body(edge):
    with edge.http.stream("GET", "/api/events") as events:
        assert next(events.iter_lines()) == "data: 1"
    for size, status in ((13 * 2**20, b"200"), (13 * 2**20 + 1, b"413")):
        connection = socket.create_connection(("127.0.0.1", edge.port), timeout=20)
        with edge.trust.wrap_socket(connection, server_hostname="localhost") as tls:
            tls.sendall(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\nstart" % size)
            assert tls.recv(12).endswith(status)


def test_the_site_slows_a_long_run_of_requests_without_refusing_one(edge):
    assert {edge.http.get("/").status_code for _ in range(700)} == {200}
