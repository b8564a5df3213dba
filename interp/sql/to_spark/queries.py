"""A query, from the tree of DuckDB's parser. Each column gets a name of its own, so that Spark's
rules for finding names never matter.

What a call means depends on its types, which DuckDB gives. SQLGlot would pass on what it does not
know.
"""

import datetime
import functools
import itertools
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from interp.sql.database import literal, quoted
from interp.sql.to_spark.calls import CONSTANT, GROUP, ROW, WINDOW, Calls, Term, refuse
from interp.sql.to_spark.rules import RULES
from interp.tablefiles.arrow.engine import Engine, Refusal

Node = dict[str, Any]
_OPTIONS = {
    "sample": "SAMPLE",
    "rename_list": "RENAME",
    "qualified_exclude_list": "EXCLUDE with a table's name",
    "columns": "COLUMNS",
    "expr": "a pattern after *",
    "arg_orders": "ORDER BY among a window function's arguments",
    "export_state": "EXPORT_STATE",
    "schema": "a function after a dot",
}
_JOINS = {"INNER", "LEFT", "RIGHT", "FULL", "SEMI", "ANTI"}
_NOW = r"current_(date|timestamp)|today|now|localtimestamp"


class Column(NamedTuple):
    name: str  # in lower case, as is the table's
    term: Term
    table: str = ""
    is_merged: bool = False  # by USING, so that only its table's name reaches it


class Rows(NamedTuple):
    sql: str
    columns: list[Column]


class Scope(NamedTuple):
    tables: Mapping[str, Rows]
    columns: Sequence[Column] = ()
    aliases: Mapping[str, Term] = {}
    outer: "Scope | None" = None
    groups: Sequence[str] | None = None  # in the clauses that come after GROUP BY
    in_having: bool = False


def for_spark(
    duck: Engine, query: str, values: Sequence[object], views: Mapping[str, str]
) -> tuple[str, set[str]]:
    """Spark's SQL, and the tables that it reads. `duck` has each table under its name."""
    writer = _Writer(duck, values, views)
    [(tree,)] = writer.ask("SELECT json_serialize_sql($1, skip_null := true)", [query])
    nodes = [each["node"] for each in json.loads(tree).get("statements", ())]
    if len(nodes) != 1 or re.search(r'"(COPY|INSERT|UPDATE|DELETE|MERGE)_QUERY_NODE"', tree):
        refuse("a statement other than SELECT, such as PIVOT or EXPLAIN,")
    titles = [row[0].replace("`", "``") for row in writer.described(query)]
    rows = writer.query(nodes[0], Scope({}))
    return f"SELECT * FROM ({rows.sql}) AS t(`{'`, `'.join(titles)}`)", writer.used


def _listed(terms: Iterable[Term]) -> str:
    return ", ".join(term.sql for term in terms)


def _check(node: Node) -> None:
    for option in filter(node.get, _OPTIONS):
        refuse(_OPTIONS[option])


def _direction(order: Node) -> str:
    nulls = "FIRST" if "FIRST" in order["null_order"] else "LAST"
    return f"{'DESC' if order['type'] == 'DESCENDING' else 'ASC'} NULLS {nulls}"


class _Writer(Calls):
    def __init__(self, duck: Engine, values: Sequence[object], views: Mapping[str, str]) -> None:
        super().__init__(duck)
        self.values, self.views, self.used = values, views, set[str]()
        self.names = (f"c{number}" for number in itertools.count())
        self.now = datetime.datetime.now()

    def described(self, query: str) -> list[Any]:
        """DuckDB checks it. The rules take booleans as numbers, which DuckDB does not."""
        try:
            return self.ask(f"DESCRIBE {query}", self.values)
        except Refusal as refusal:
            if "BOOLEAN" not in refusal.whole:
                raise
        tables = []
        for name in map(quoted, self.views):
            about = self.ask(f"DESCRIBE {name}")
            fields = (
                quoted(x[0]) + f"::INT AS {quoted(x[0])}" * (x[1] == "BOOLEAN") for x in about
            )
            tables.append(f"{name} AS (SELECT {', '.join(fields)} FROM {name})")
        inner = query.rstrip().rstrip(";")
        return self.ask(f"DESCRIBE WITH {', '.join(tables)} FROM ({inner}\n)", self.values)

    def query(self, node: Node, scope: Scope) -> Rows:
        _check(node)
        shared = []
        for each in node["cte_map"]["map"]:
            rows, name = self.query(each["value"]["query_node"], scope), next(self.names)
            shared.append(f"{name} AS ({rows.sql})")
            rows = Rows(name, _renamed(rows.columns, each["value"]["aliases"]))
            scope = scope._replace(tables={**scope.tables, each["key"].lower(): rows})
        if node["type"] == "SELECT_NODE":
            rows = self._select(node, scope)
        elif node.get("setop_type") in ("UNION", "EXCEPT", "INTERSECT"):
            parts = [self._inner(child, scope) for child in node["children"]]
            word = node["setop_type"] + " ALL" * node["setop_all"]
            rows = self._stacked(word, [Rows(f"FROM {x.sql}", x.columns) for x in parts])
            scope = Scope(scope.tables, rows.columns)
            rows = self._finished(node, rows.columns, f"FROM {rows.sql}", scope)
        else:
            refuse((node.get("setop_type") or node["type"]).removesuffix("_NODE").replace("_", " "))
        return Rows(f"WITH {', '.join(shared)} {rows.sql}", rows.columns) if shared else rows

    def _source(self, sql: str, columns: Sequence[Column]) -> Rows:
        fresh = [Column(x.name, Term(next(self.names), x.term.type)) for x in columns]
        return Rows(f"{sql} AS {next(self.names)}({_listed(x.term for x in fresh)})", fresh)

    def _inner(self, node: Node, scope: Scope) -> Rows:
        rows = self.query(node, scope)
        return self._source(f"({rows.sql})", rows.columns)

    def _stacked(self, word: str, parts: list[Rows]) -> Rows:
        across = zip(*(part.columns for part in parts), strict=True)
        rows = list(zip(*(self.alike([x.term for x in each]) for each in across), strict=True))
        selects = (f"SELECT {_listed(x)} {part.sql}" for x, part in zip(rows, parts, strict=True))
        columns = [Column(x.name, term) for x, term in zip(parts[0].columns, rows[0], strict=True)]
        return self._source(f"({f' {word} '.join(selects)})", columns)

    def _from(self, node: Node, scope: Scope) -> Rows:
        _check(node)
        name = node.get("table_name", "").lower()
        match node["type"]:
            case "EMPTY":
                return Rows("(SELECT 1)", [])
            case "JOIN":
                return self._join(node, scope)
            case "SUBQUERY":
                rows = self._inner(node["subquery"]["node"], scope)
            case "EXPRESSION_LIST":
                lines = [
                    Rows("", [Column(f"col{at}", self.term(x, scope)) for at, x in enumerate(row)])
                    for row in node["values"]
                ]
                rows = self._stacked("UNION ALL", lines)
            case "BASE_TABLE" if name in scope.tables and not node["schema_name"]:
                rows = self._source(*scope.tables[name])
            case "BASE_TABLE" if name in self.views:
                self.used.add(name)
                about = self.ask(f"DESCRIBE {quoted(name)}")
                columns = [Column(row[0].lower(), Term("", row[1])) for row in about]
                rows = self._source(self.views[name], columns)
            case other:
                refuse(name or node.get("function", {}).get("function_name") or other)
        columns = _renamed(rows.columns, node.get("column_name_alias", []))
        return Rows(rows.sql, [x._replace(table=node["alias"].lower() or name) for x in columns])

    def _join(self, node: Node, scope: Scope) -> Rows:
        side, way = node["join_type"], node["ref_type"]
        if side not in _JOINS or way not in ("REGULAR", "CROSS", "NATURAL"):
            refuse(f"{way if side in _JOINS else side} JOIN")
        left = self._from(node["left"], scope)
        right = self._from(node["right"], Scope(scope.tables, left.columns, outer=scope))
        columns, names = left.columns + right.columns, [x.lower() for x in node["using_columns"]]
        ones, others = ({x.name: x for x in y.columns if not x.is_merged} for y in (left, right))
        tests = []
        if "condition" in node:
            tests = [self._test(node["condition"], Scope(scope.tables, columns, outer=scope))]
        for name in sorted(ones.keys() & others) if way == "NATURAL" else names:
            pair = [ones[name].term, others[name].term]
            tests.append(self.call("equal", pair, "BOOLEAN").sql)
            merged = self.call("coalesce", pair) if side == "FULL" else pair[side == "RIGHT"]
            place = columns.index(ones[name])
            columns = [x._replace(is_merged=True) if x.term in pair else x for x in columns]
            columns.insert(place, Column(name, merged))
        other = f"({right.sql})" if node["right"]["type"] == "JOIN" else right.sql
        if {x.term.sql for x in left.columns} & set(re.findall(r"\w+", other)):
            other = f"LATERAL {other}"
        sql = f"{left.sql} {side} JOIN {other} ON {' AND '.join(tests) or 'true'}"
        return Rows(sql, left.columns if side in ("SEMI", "ANTI") else columns)

    def _select(self, node: Node, outer: Scope) -> Rows:
        source, items = self._from(node["from_table"], outer), list[Column]()
        aliases: dict[str, Term] = {}
        scope = Scope(outer.tables, source.columns, aliases, outer)
        for item in node["select_list"]:
            if item["class"] == "STAR":
                items += self._star(item, scope)
            else:
                name = (item["alias"] or item.get("column_names", [""])[-1]).lower()
                items.append(Column(name, self.term(item, scope)))
                aliases[item["alias"].lower()] = items[-1].term
        sql = f"FROM {source.sql}"
        if "where_clause" in node:
            sql += f" WHERE {self._test(node['where_clause'], scope)}"
        groups = [self._key(each, items, scope) for each in node["group_expressions"]]
        if node["aggregate_handling"] == "FORCE_AGGREGATES":
            groups = [item.term for item in items if item.term.level == ROW]
        if len(node["group_sets"]) > 1:
            sets = (f"({_listed(groups[at] for at in each)})" for each in node["group_sets"])
            sql += f" GROUP BY GROUPING SETS ({', '.join(sets)})"
        elif groups:
            sql += f" GROUP BY {_listed(groups)}"
        scope = scope._replace(groups=[term.sql for term in groups])
        if "having" in node:
            sql += f" HAVING {self._test(node['having'], scope._replace(in_having=True))}"
        return self._finished(node, items, sql, scope)

    def _star(self, node: Node, scope: Scope) -> list[Column]:
        _check(node)
        table, dropped = node["relation_name"].lower(), [x.lower() for x in node["exclude_list"]]
        new = {x["key"].lower(): self.term(x["value"], scope) for x in node["replace_list"]}
        return [
            Column(each.name, new.get(each.name, each.term))
            for each in scope.columns
            if (each.table == table if table else not each.is_merged) and each.name not in dropped
        ]

    def _key(self, node: Node, items: Sequence[Column], scope: Scope) -> Term:
        """In GROUP BY, ORDER BY or DISTINCT ON. Only in the first does a column hide an alias."""
        if node.get("literal", {}).get("kind") == "INTEGER":
            return items[int(node["literal"]["text"]) - 1].term
        if node["class"] == "PARAMETER":
            refuse("? as a key")
        if scope.groups is not None and len(names := node.get("column_names", ())) == 1:
            shown = {**{x.name: x.term for x in reversed(items)}, **scope.aliases}
            return shown.get(names[0].lower()) or self.term(node, scope)
        return self.term(node, scope)

    def _finished(self, node: Node, items: list[Column], rest: str, scope: Scope) -> Rows:
        """With QUALIFY, DISTINCT, ORDER BY and LIMIT, in a query around that of the items."""
        fields = [(next(self.names), item.term.sql) for item in items]
        shown = ", ".join(name for name, _ in fields)

        def field(sql: str) -> str:
            if all(sql != known for _, known in fields):
                fields.append((next(self.names), sql))
            return next(name for name, known in fields if known == sql)

        where = f" WHERE {field(self._test(node['qualify'], scope))}" if "qualify" in node else ""
        distinct, limit, orders, targets = "", "", list[str](), list[str]()
        for each in node["modifiers"]:
            if each["type"] == "DISTINCT_MODIFIER":
                keys = [self._key(key, items, scope) for key in each["distinct_on_targets"]]
                targets = [field(key.sql) for key in keys]
                distinct = "" if targets else "DISTINCT "
            elif each["type"] == "ORDER_MODIFIER":
                for order in each["orders"]:
                    key = order["expression"]
                    is_all = key["class"] == "STAR" and not (key.get("expr") or key["exclude_list"])
                    keys = [x.term for x in items] if is_all else [self._key(key, items, scope)]
                    orders += [f"{field(key.sql)} {_direction(order)}" for key in keys]
            elif each.get("limit_type") == "ROW_COUNT":
                for word in filter(each.get, ("limit", "offset")):
                    count = self.term(each[word], scope)
                    limit += f" {word} {self.cast(count, 'INTEGER').sql}" if count.kind else ""
            else:
                refuse("LIMIT with a percentage")
        sql = f"SELECT {', '.join(f'{sql} AS {name}' for name, sql in fields)} {rest}"
        if targets:
            over = f"PARTITION BY {', '.join(targets)} ORDER BY {', '.join(orders or targets)}"
            sql = f"SELECT *, row_number() OVER ({over}) AS place FROM ({sql}){where}"
            where = " WHERE place = 1"
        if where or node["modifiers"]:
            ordering = f" ORDER BY {', '.join(orders)}" if orders else ""
            sql = f"SELECT {distinct}{shown} FROM ({sql}){where}{ordering}{limit}"
        return Rows(sql, items)

    def _test(self, node: Node, scope: Scope) -> str:
        """Here NULL counts as false, so Spark's own IN serves, which is quicker."""
        if node["class"] == "CONJUNCTION":
            word = node["type"].removeprefix("CONJUNCTION_")
            return f"({f' {word} '.join(self._test(each, scope) for each in node['children'])})"
        inner = node["children"][0] if node["type"] == "OPERATOR_NOT" else node
        if inner.get("subquery_type") == "ANY":
            return "NOT " * (inner is not node) + self._among(inner, scope)
        return self.cast(self.term(node, scope), "BOOLEAN").sql

    def term(self, node: Node, scope: Scope) -> Term:
        _check(node)
        name = re.sub(r"^(compare|operator|conjunction)_", "", node["type"].lower())
        parts = [node[x] for x in ("left", "right", "input", "lower", "upper") if x in node]
        terms = [self.term(part, scope) for part in parts + node.get("children", [])]
        match node["class"]:
            case "CONSTANT":
                kind, text = node["literal"]["kind"], node["literal"].get("text")
                if kind not in ("STRING", "INTEGER", "NUMERIC", "BOOLEAN", "NULL_LITERAL"):
                    refuse(f"a constant of the kind {kind}")
                return self.constant(literal(text) if kind == "STRING" else text or "NULL")
            case "PARAMETER" if node["identifier"].isdecimal():
                return self.parameter(self.values[int(node["identifier"]) - 1])
            case "COLUMN_REF":
                return self._column([each.lower() for each in node["column_names"]], scope)
            case "CAST":
                sizes = [x.get("literal", {}).get("text") for x in node["type_expr"]["children"]]
                type = node["type_expr"]["type_name"]
                if None in sizes:
                    refuse(f"a cast to a {type}")
                type = self.type_of(f"NULL::{type}" + f"({', '.join(sizes)})" * bool(sizes))
                cast = "try_cast" if node["try_cast"] else "cast"
                return self.cast(self.term(node["child"], scope), type, cast)
            case "CASE":
                tests = [self.term(each["when_expr"], scope) for each in node["case_checks"]]
                results = [*(each["then_expr"] for each in node["case_checks"]), node["else_expr"]]
                *terms, last = self.alike([self.term(each, scope) for each in results])
                pairs = zip((self.cast(x, "BOOLEAN") for x in tests), terms, strict=True)
                arms = " ".join(f"WHEN {test.sql} THEN {term.sql}" for test, term in pairs)
                level = max(term.level for term in (*tests, *terms, last))
                return Term(f"CASE {arms} ELSE {last.sql} END", last.type, level)
            case "SUBQUERY":
                return self._subquery(node, scope)
            case "FUNCTION" | "WINDOW":
                return self._function(node, scope)
            case "CONJUNCTION":
                return functools.reduce(lambda *pair: self.call(name, [*pair], "BOOLEAN"), terms)
        if name == "grouping_function":
            bits = (f"{2**at} * grouping({term.sql})" for at, term in enumerate(terms[::-1]))
            return Term(f"bigint({' + '.join(bits)})", "BIGINT", GROUP)
        return self.call(name, terms, "" if name in ("coalesce", "array_extract") else "BOOLEAN")

    def _column(self, names: list[str], scope: Scope | None) -> Term:
        *table, name = names
        while scope:
            alias = None if table else scope.aliases.get(name)
            for each in scope.columns:
                if each.name == name and (table == [each.table] if table else not each.is_merged):
                    is_gone = scope.groups is not None and each.term.sql not in scope.groups
                    if not (alias and is_gone and (scope.in_having or alias.level == GROUP)):
                        return each.term
            if alias:
                return alias
            scope = scope.outer
        if not re.fullmatch(_NOW, name):
            refuse(".".join(names))
        return self.parameter(self.now.date() if name in ("current_date", "today") else self.now)

    def _subquery(self, node: Node, scope: Scope) -> Term:
        if node["subquery_type"] == "ANY":  # Spark's gives false for NULL
            test = self._among(node, scope)
            return Term(f"CASE WHEN {test} THEN true WHEN NOT {test} THEN false END", "BOOLEAN")
        rows = self.query(node["subquery"]["node"], scope)
        if node["subquery_type"] == "EXISTS":
            return Term(f"(EXISTS ({rows.sql}))", "BOOLEAN")
        if node["subquery_type"] != "SCALAR":
            refuse(f"a subquery with {node['subquery_type']}")
        return Term(f"({rows.sql})", rows.columns[0].term.type, CONSTANT)

    def _among(self, node: Node, scope: Scope) -> str:
        if node["comparison_type"] != "COMPARE_EQUAL":
            refuse("ANY or ALL")
        rows = self._inner(node["subquery"]["node"], scope)
        pair = [self.term(node["child"], scope), rows.columns[0].term]
        one, other = self.alike(pair, compared=True)
        return f"({one.sql} IN (SELECT {other.sql} FROM {rows.sql}))"

    def _function(self, node: Node, scope: Scope) -> Term:
        name, is_window, type = node["function_name"].lower(), node["class"] == "WINDOW", ""
        if re.fullmatch(_NOW, name):
            return self._column([name], None)
        if name not in RULES and name not in ("date_part", "datepart", "date"):
            refuse(name)
        if any(each.get("name") for each in node["arguments"]):
            refuse(f"{name} with a named argument")
        if not is_window and any("#O" in sql for sql in RULES.get(name, {}).values()):
            scope = scope._replace(groups=None)
        terms = [self.term(each["expression"], scope) for each in node["arguments"]]
        orders = node.get("order_bys", {}).get("orders", [])
        if name == "date":
            return self.cast(terms[0], "DATE")
        if name in ("date_part", "datepart"):
            name = (terms.pop(0).text or name).lower().removesuffix("s")
            type = "DOUBLE" if name == "epoch" else "BIGINT"
        if name.startswith("quantile") and len(terms) == len(orders) == 1:  # from WITHIN GROUP
            if orders[0]["type"] == "DESCENDING":
                refuse("a percentile with DESC")
            terms, orders = [self.term(orders[0]["expression"], scope), *terms], []
        keys = [f"{self.term(x['expression'], scope).sql} {_direction(x)}" for x in orders]
        test = node.get("filter") or node.get("filter_expr")
        after = f" FILTER (WHERE {self._test(test, scope)})" if test else ""
        after += " IGNORE NULLS" * node.get("ignore_nulls", False)
        after += f" OVER ({self._window(node, scope)})" if is_window else ""
        within = f" WITHIN GROUP (ORDER BY {', '.join(keys)})" if keys else ""
        term = self.call(name, terms, type, D="DISTINCT" * node["distinct"], W=within, O=after)
        return term._replace(level=WINDOW) if is_window else term

    def _window(self, node: Node, scope: Scope) -> str:
        ends = node["start"], node["end"]
        if node["exclude_clause"] != "NO_OTHER" or "GROUPS" in str(ends):
            refuse("a window with GROUPS or EXCLUDE")
        unit = "RANGE" if "RANGE" in str(ends) else "ROWS"
        keys = [self.term(order["expression"], scope) for order in node["orders"]]
        bounds = []
        for side, end in zip(("start_expr", "end_expr"), ends, strict=True):
            words = re.sub(r"_(ROWS|RANGE)$", "", end).replace("_", " ")
            if side in node:
                size = self.term(node[side], scope)
                if unit == "ROWS":
                    size = self.cast(size, "INTEGER")
                elif size.kind == "V":
                    keys = [self.cast(keys[0], "TIMESTAMP")]
                else:
                    *keys, size = self.alike([keys[0], size])
                words = words.replace("EXPR", size.sql)
            bounds.append(words)
        orders = [f"{x.sql} {_direction(y)}" for x, y in zip(keys, node["orders"], strict=True)]
        sql = f"ORDER BY {', '.join(orders) or 'NULL'}"
        is_framed = re.search("AGGREGATE|VALUE", node["type"])
        if is_framed and ends != ("UNBOUNDED_PRECEDING", "CURRENT_ROW_RANGE"):
            sql += f" {unit} BETWEEN {bounds[0]} AND {bounds[1]}"
        parts = _listed(self.term(each, scope) for each in node["partitions"])
        return f"PARTITION BY {parts} {sql}" if parts else sql


def _renamed(columns: list[Column], names: list[str]) -> list[Column]:
    new = [x._replace(name=name.lower()) for x, name in zip(columns, names, strict=False)]
    return new + columns[len(new) :]
