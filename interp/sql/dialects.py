"""SQL in DuckDB's dialect, written out by SQLGlot for the database that is to run it."""

from collections.abc import Callable

import sqlglot
from sqlglot import exp
from sqlglot.errors import ErrorLevel, SqlglotError

from interp.errors import EliError
from interp.sql.database import NATIVE
from interp.values.attached import BRING_IN


def written_for(dialect: str, query: str) -> str:
    def rewrite(tree: exp.Expr) -> None:
        for call in tree.find_all(exp.Anonymous):
            call.set("this", call.name.removeprefix(NATIVE))

    return _transpiled(query, dialect, rewrite)


def with_tables_renamed(query: str, dialect: str, renamed: Callable[[str], str | None]) -> str:
    """A table keeps its old name as an alias, and a column that is computed keeps DuckDB's."""

    def rewrite(tree: exp.Expr) -> None:
        own = {each.alias.lower() for each in tree.find_all(exp.CTE)}
        for table in list(tree.find_all(exp.Table)):
            is_plain = table.name and not table.db and table.name.lower() not in own
            if is_plain and (name := renamed(table.name)):
                if not table.alias:
                    table.set("alias", exp.TableAlias(this=table.this))
                table.set("this", exp.to_identifier(name))
        for field in list(tree.expressions) if isinstance(tree, exp.Select) else ():
            if isinstance(field, exp.Func):
                title = field.sql("duckdb").lower().replace("count(*)", "count_star()")
                field.replace(exp.alias_(field.copy(), title, quoted=True))

    return _transpiled(query, dialect, rewrite)


def _transpiled(query: str, dialect: str, rewrite: Callable[[exp.Expr], None]) -> str:
    try:
        tree = sqlglot.parse_one(query, read="duckdb")
        rewrite(tree)
        return tree.sql(dialect, pretty=True, unsupported_level=ErrorLevel.RAISE)
    except SqlglotError as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        message = f"this query cannot be written for {dialect.title()}: {reason}; {BRING_IN}"
        raise EliError("domain error", message) from None
    except RecursionError:
        raise EliError("limit error", "this query is nested too deeply to be translated") from None
