"""The [delivery] table of the configuration."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ccstats.schema import Section

Address = Annotated[str, Field(pattern=r"^[^\s@<>,;]+@[^\s@<>,;]+$")]


class DeliverySettings(Section):
    """Who gets the weekly report by e-mail. Nothing is sent unless `email_to` is set."""

    email_to: list[Address] = Field(default_factory=list)
    """The recipients."""
    email_from: Address | None = None
    """The sender."""
    smtp_host: str | None = None
    """The mail server."""
    smtp_port: Annotated[int, Field(ge=1, le=65535)] | None = None
    """Unset, it is 587 for starttls, 465 for tls and 25 for none."""
    smtp_security: Literal["starttls", "tls", "none"] = "starttls"
    """How the connection is encrypted. The server's certificate is verified."""
    smtp_user: str | None = None
    """The account to log in with. Its password comes from the variable CCSTATS_SMTP_PASSWORD."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.email_to and not (self.smtp_host and self.email_from):
            raise ValueError("email_to also needs smtp_host and email_from")
        if self.smtp_user and self.smtp_security == "none":
            raise ValueError('a password is never sent unencrypted: set smtp_security to "starttls" or "tls"')
        return self
