"""What can be proved or measured of a method: its certificate, order and worst case."""
