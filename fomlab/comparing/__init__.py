"""`compare`: any methods beside their flows, in one live figure."""
