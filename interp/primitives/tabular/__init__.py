"""The primitives on dictionaries, tables and enumerations."""
