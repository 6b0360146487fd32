"""What particular tools need of a format."""
