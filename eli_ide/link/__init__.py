"""The way to the interpreter: its thread, and the messages that go there and back."""
