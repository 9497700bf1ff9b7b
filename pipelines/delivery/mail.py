"""Sends the weekly report by SMTP."""

import logging
import os
import smtplib
import ssl
from email.message import EmailMessage
from email.utils import formatdate, make_msgid

from ccstats.config.delivery import DeliverySettings
from ccstats.errors import CcstatsError, InputError, PassingFault
from ccstats.report import WrittenReport

log = logging.getLogger(__name__)

PASSWORD_VARIABLE = "CCSTATS_SMTP_PASSWORD"
_USUAL_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_WORKBOOK_TYPE = "vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TIMEOUT_S = 60


def require_password(settings: DeliverySettings) -> None:
    if settings.email_to and settings.smtp_user and not os.environ.get(PASSWORD_VARIABLE):
        raise InputError(
            f"delivery.smtp_user is set, so put its password in the variable {PASSWORD_VARIABLE}."
        )


def mail_report(report: WrittenReport, settings: DeliverySettings) -> None:
    """Mail the report to the recipients who have not had this week's yet."""
    receipt = report.html.with_suffix(".sent")
    served = receipt.read_text(encoding="utf-8").split() if receipt.exists() else []
    recipients = [address for address in settings.email_to if address not in served]
    if not recipients:
        return
    refused = _send(_message(report, settings, recipients), settings)
    reached = [address for address in recipients if address not in refused]
    receipt.write_text("\n".join([*served, *reached]) + "\n", encoding="utf-8")
    log.info("Mailed the report for %s to %s", report.label, ", ".join(reached))
    if refused:
        raise _refusal(refused)


def _message(report: WrittenReport, settings: DeliverySettings, recipients: list[str]) -> EmailMessage:
    message = EmailMessage()
    message["Subject"] = f"Call centre report {report.label}: {report.period}"
    message["From"], message["To"] = settings.email_from, ", ".join(recipients)
    message["Date"] = formatdate(localtime=True)
    message["Message-ID"] = make_msgid(domain=str(settings.email_from).partition("@")[2])
    figures = [
        f"{tile.label}: {tile.text}" + (f" ({tile.change})" if tile.change else "") for tile in report.kpis
    ]
    message.set_content("\n\n".join([*report.sentences, "\n".join(figures), "The whole report is attached."]))
    message.add_attachment(report.html.read_bytes(), "text", "html", filename=report.html.name)
    message.add_attachment(
        report.workbook.read_bytes(), "application", _WORKBOOK_TYPE, filename=report.workbook.name
    )
    return message


def _send(message: EmailMessage, settings: DeliverySettings) -> dict[str, tuple[int, bytes]]:
    """Returns the recipients that the server refused, if it took any."""
    require_password(settings)
    host, port = str(settings.smtp_host), settings.smtp_port or _USUAL_PORTS[settings.smtp_security]
    failure = f"The report was written, but mailing it through {host}:{port} failed"
    try:
        with _connect(host, port, settings.smtp_security) as server:
            if settings.smtp_security == "starttls":
                server.starttls(context=ssl.create_default_context())
            if settings.smtp_user:
                server.login(settings.smtp_user, os.environ[PASSWORD_VARIABLE])
            return server.send_message(message)
    except smtplib.SMTPRecipientsRefused as error:
        raise _refusal(error.recipients) from error
    except smtplib.SMTPResponseException as error:
        kind = PassingFault if _is_temporary(error.smtp_code) else CcstatsError
        raise kind(f"{failure}: {error}. Check [delivery] and {PASSWORD_VARIABLE}.") from error
    except (smtplib.SMTPNotSupportedError, ssl.SSLError) as error:
        raise CcstatsError(
            f"{failure}: {error}. Check delivery.smtp_security and the certificate."
        ) from error
    except OSError as error:
        raise PassingFault(f"{failure}: {error}. Check delivery.smtp_host and smtp_port.") from error


def _connect(host: str, port: int, security: str) -> smtplib.SMTP:
    if security == "tls":
        return smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_S, context=ssl.create_default_context())
    return smtplib.SMTP(host, port, timeout=_TIMEOUT_S)


def _refusal(refused: dict[str, tuple[int, bytes]]) -> CcstatsError:
    kind = PassingFault if any(_is_temporary(code) for code, _ in refused.values()) else CcstatsError
    return kind(f"The mail server refused {', '.join(refused)}. Check delivery.email_to.")


def _is_temporary(smtp_code: int) -> bool:
    return 400 <= smtp_code < 500
