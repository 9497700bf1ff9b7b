"""What agents do: handle times, time on duty, teams and pools."""
