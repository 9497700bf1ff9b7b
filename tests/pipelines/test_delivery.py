import email
import email.policy
import json
import socket
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from ccstats.config.delivery import DeliverySettings
from ccstats.errors import CcstatsError, InputError, PassingFault
from ccstats.pipelines.delivery.mail import mail_report
from ccstats.pipelines.delivery.webhook import reporting_failure
from ccstats.report import WrittenReport
from tests.pipelines.loopback import free_port

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")


class Mailbox:
    def __init__(self):
        self.messages, self.refusals = [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(
            (envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default))
        )
        return "250 OK"


@contextmanager
def mail_server(**options):
    controller = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=30, **options)
    controller.start()
    try:
        yield controller.handler, controller.port
    finally:
        controller.stop()


def delivery(port, **settings):
    return DeliverySettings(
        email_to=["a@example.com", "b@example.com"],
        email_from="ccstats@example.com",
        smtp_host="127.0.0.1",
        smtp_port=port,
        **{"smtp_security": "none", **settings},
    )


@pytest.fixture
def report(tmp_path):
    html, workbook = tmp_path / "2025-W14.html", tmp_path / "2025-W14.xlsx"
    html.write_text("<p>Zürich</p>", encoding="utf-8")
    workbook.write_bytes(b"PK\x00\xff")
    return WrittenReport("2025-W14", "31 March to 6 April 2025", html, workbook, ("The target was met.",), ())


@pytest.fixture
def certificate(tmp_path):
    """A server's TLS context, and the file of the authority that signed it."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    return context, str(tmp_path / "authority.pem")


def test_the_report_is_mailed_once_with_its_files(report):
    with mail_server() as (mailbox, port):
        mail_report(report, delivery(port))
        mail_report(report, delivery(port))
    [(recipients, message)] = mailbox.messages
    assert recipients == ["a@example.com", "b@example.com"]
    assert "2025-W14" in message["Subject"]
    assert "The target was met." in message.get_body(["plain"]).get_content()
    attached = {part.get_filename(): part.get_payload(decode=True) for part in message.iter_attachments()}
    assert attached == {path.name: path.read_bytes() for path in (report.html, report.workbook)}


def test_a_new_try_reaches_only_those_who_were_refused(report):
    with mail_server() as (mailbox, port):
        mailbox.refusals["b@example.com"] = "451 try later"
        with pytest.raises(PassingFault, match=r"b@example\.com"):
            mail_report(report, delivery(port))
        mailbox.refusals.clear()
        mail_report(report, delivery(port))
    assert [recipients for recipients, _ in mailbox.messages] == [["a@example.com"], ["b@example.com"]]


def test_the_password_comes_from_the_environment_and_goes_only_to_a_trusted_server(
    report, certificate, monkeypatch
):
    context, authority_file = certificate

    def authenticate(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == b"right", handled=False)

    with mail_server(tls_context=context, auth_required=True, authenticator=authenticate) as (mailbox, port):
        settings = delivery(port, smtp_security="starttls", smtp_user="ccstats")
        monkeypatch.delenv("CCSTATS_SMTP_PASSWORD", raising=False)
        with pytest.raises(InputError, match="CCSTATS_SMTP_PASSWORD"):
            mail_report(report, settings)
        monkeypatch.setenv("CCSTATS_SMTP_PASSWORD", "wrong")
        with pytest.raises(CcstatsError, match="certificate"):
            mail_report(report, settings)
        monkeypatch.setenv("SSL_CERT_FILE", authority_file)
        with pytest.raises(CcstatsError, match="535") as refusal:
            mail_report(report, settings)
        assert not isinstance(refusal.value, PassingFault)
        monkeypatch.setenv("CCSTATS_SMTP_PASSWORD", "right")
        mail_report(report, settings)
    assert len(mailbox.messages) == 1


def test_mail_over_implicit_tls(report, certificate, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", certificate[1])
    with mail_server(ssl_context=certificate[0]) as (mailbox, port):
        mail_report(report, delivery(port, smtp_security="tls"))
    assert len(mailbox.messages) == 1


@pytest.fixture
def silent_port():
    """Ours, but nothing listens on it."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def test_a_mail_server_that_is_down_is_a_passing_fault(report, silent_port):
    with pytest.raises(PassingFault, match="The report was written"):
        mail_report(report, delivery(silent_port))


@pytest.fixture
def posts(monkeypatch):
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append((self.headers, json.loads(self.rfile.read(int(self.headers["Content-Length"])))))
            self.send_response(204)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        monkeypatch.setenv("CCSTATS_WEBHOOK_URL", f"http://127.0.0.1:{server.server_port}/secret")
        yield received
        server.shutdown()


def fail(workspace, message):
    with pytest.raises(InputError), reporting_failure("ingest", workspace):
        raise InputError(message)


def test_a_failed_run_reaches_the_webhook(cli, posts, tmp_path, monkeypatch):
    monkeypatch.setenv("CCSTATS_WEBHOOK_TOKEN", "token")
    (tmp_path / "a&b.csv").touch()
    assert cli("run", "a&b.csv", "--no-prefect").status == 2
    [(headers, body)] = posts
    assert headers["Authorization"] == "Bearer token"
    assert (body["job"], "a&b.csv" in body["error"], "a&amp;b.csv" in body["text"]) == ("run", True, True)


def test_the_same_failure_is_posted_again_only_after_a_success(posts, tmp_path):
    for message in ("one", "one", "two"):
        fail(tmp_path, message)
    with reporting_failure("ingest", tmp_path):
        pass
    fail(tmp_path, "two")
    assert [body["error"] for _, body in posts] == ["one", "two", "two"]


def test_a_dead_webhook_hides_neither_the_failure_nor_leaks_its_address(cli, monkeypatch, silent_port):
    monkeypatch.setenv("CCSTATS_WEBHOOK_URL", f"http://127.0.0.1:{silent_port}/secret")
    outcome = cli("run", "absent.csv", "--no-prefect")
    assert outcome.status == 2
    assert "Could not reach the webhook" in outcome.err
    assert "absent.csv" in outcome.err
    assert "secret" not in outcome.err
