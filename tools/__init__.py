"""For maintainers: building the application, and testing other versions."""
