"""What more than one trigger needs."""
