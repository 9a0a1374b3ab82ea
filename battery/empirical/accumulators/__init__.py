"""Ways of gathering data that several tests share."""
