"""The SQL that esql is translated to, written out by SQLGlot for the database that runs it."""

import sqlglot
from sqlglot import exp
from sqlglot.errors import ErrorLevel, SqlglotError

from interp.errors import EliError
from interp.sql.database import NATIVE
from interp.values.attached import BRING_IN


def written_for(dialect: str, query: str) -> str:
    try:
        tree = sqlglot.parse_one(query, read="duckdb")
        for call in tree.find_all(exp.Anonymous):
            call.set("this", call.name.removeprefix(NATIVE))
        return tree.sql(dialect, pretty=True, unsupported_level=ErrorLevel.RAISE)
    except SqlglotError as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        message = f"this query cannot be written for {dialect.title()}: {reason}; {BRING_IN}"
        raise EliError("domain error", message) from None
    except RecursionError:
        raise EliError("limit error", "this query is nested too deeply to be translated") from None
