"""All that only makes the evaluator faster. `ELI_NATIVE=0` leaves it out, and changes no answer."""
