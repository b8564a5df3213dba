from tests.oracle.comparison import exactly


def picture(eli):
    """All that can be seen of a workspace. It holds none of the values."""
    session = eli.session
    values = {info.name: exactly(session.value(info.name)) for info in session.variables()}
    functions = {info.name: session.source(info.name) for info in session.functions()}
    return values, functions, session.settings, session.stack(), session.name, session.path
