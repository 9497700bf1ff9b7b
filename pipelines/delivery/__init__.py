"""What ccstats sends when it is configured to: reports by e-mail, and failures to a webhook."""
