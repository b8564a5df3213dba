"""What a front end asks of a session, beyond running lines."""
