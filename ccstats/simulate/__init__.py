"""The call-centre simulator."""
