"""Rows with awkward values, and what is tried on them: each rule for Spark, and whole queries."""

# ruff: noqa: E501
import itertools
from datetime import date, datetime
from random import Random

import pyarrow as pa

from interp.sql.to_spark.queries import for_spark
from interp.sql.to_spark.rules import RULES

ROWS = 160
TEXTS = ["", "a", "A", "ab", " a b ", "\xa0é\t", "Éléphant", "straße", "İΟΔΟΣ", "a,b,,c", ",", "%"]
TEXTS += [
    "_b",
    "a%",
    "a\\b",
    "a\\%",
    "x12y345\n",
    "it's",
    "a.b",
    ".",
    "日本語",
    "aXa\r",
    "$1",
    "\v",
]
DATES = "2024-02-29 2024-01-31 2023-01-01 2024-12-30 1969-12-31 2021-01-03 2021-01-04 1500-03-01"
MOMENTS = "2024-03-10T02:30 2024-01-31T23:59:59.999 1969-12-31T12:00:01.25 2024-02-01 2023-12-31T09"
POOLS = {
    "i": [0, 1, -1, 2, -2, 3, 5, -7, 12],
    "f": [0.0, 1.0, -1.0, 0.5, -0.5, 2.5, -2.5, 3.5, 2.7, 1.005, 2.675, 0.0001, 12345678.25, -0.3],
    "wild": [0.0, 1.0, -1.5, 1e20, -1e305, 1e-200, float("inf"), float("-inf"), float("nan")],
    "p": [True, False],
    "s": [*TEXTS, "𝒜b"],
    "d": [date.fromisoformat(x) for x in DATES.split()],
    "t": [datetime.fromisoformat(x) for x in MOMENTS.split()],
    "l": [[], [1], [3, None, -7], [2, 2, 5, 0]],
    "numeral": ["0", "12", " -7 ", "2.5", "-2.5", "+3.49", "1e2", ".5", "007"],
    "moment": ["2024-02-29", "2024-1-5", "2024-01-31 23:59:59.5", "1969-12-31T01:02:03"],
    "truth": ["true", "F", "yes", "0", "1", "n"],
    "junk": ["", "abc", "n/a", "-", "x1"],
}


def edges():
    random, columns = Random(0), {"id": list(range(ROWS)), "g": [x % 40 for x in range(ROWS)]}
    for name, pool in POOLS.items():
        for suffix in "", "2", "3":
            columns[name + suffix] = random.choices([*pool, None], k=ROWS)
    return pa.table(columns)


EDGES = edges()

# What stands for each of a rule's parameters. `@` tells the columns of one kind apart.
DECIMAL = "(i@ * 0.25)"
NUMBERS = ["i@", "f@", "wild@", DECIMAL]
SPAN = "to_hours(i@)"
ARGUMENTS = {
    "I": ["i@"],
    "E": ["i@", DECIMAL],
    "F": ["f@", "wild@"],
    "N": NUMBERS,
    "X": NUMBERS,
    "P": ["p@"],
    "S": ["s@"],
    "D": ["d@"],
    "T": ["t@", "d@"],
    "V": [SPAN],
    "L": ["l@"],
    "W": ["s@", "i@", "t@"],
    "A": ["i@", "s@", "t@"],
    "C": ["i@", "wild@", "s@", "d@"],
    "Z": ["1", "2"],
    "Q": ["','", "'.'", "''", "' b'"],
    "U": [
        f"'{x}'" for x in ("YEAR", "quarter", "month", "week", "days", "hour", "minute", "second")
    ],
    "R": [r"'(\d+)$'", r"'^(.)[^\s,]*'", r"'(a|É)\W?'", "'(X?).$'"],
    "G": [r"'(\d)+'", r"'(\s|[a-c\\])'", "'(.)$'"],
    "B": [r"'<\10$1>'", "''"],
    "Y": ["'%Y-%m-%d %H:%M:%S.%g'", "'%y%m%m %b %B, day %a %A %j %I%p %-d/%-m %f'"],
}
SPELLINGS = {
    "equal": "{} = {}",
    "notequal": "{} <> {}",
    "lessthan": "{} < {}",
    "greaterthan": "{} > {}",
    "lessthanorequalto": "{} <= {}",
    "greaterthanorequalto": "{} >= {}",
    "not_distinct_from": "{} is not distinct from {}",
    "distinct_from": "{} is distinct from {}",
    "between": "{} between {} and {}",
    "in": "{} in ({}, {})",
    "is_null": "{} is null",
    "is_not_null": "{} is not null",
    "not": "not {}",
    "and": "{} and {}",
    "or": "{} or {}",
    "coalesce": "coalesce({}, {}, {})",
    "dow": "extract(dow from {})",
    "doy": "date_part('doy', {})",
}
# Where those arguments would be an error, or would leave the answer open.
OWN = {
    "as_integer F": ["f::int", "f::bigint", "try_cast(wild as int)"],
    "as_integer E": [f"{DECIMAL}::int".replace("@", ""), "p::int", "try_cast(i * 50 as tinyint)"],
    "as_integer S": ["numeral::int", "try_cast(junk as bigint)"],
    "as_decimal F": ["f::decimal(12,2)", "f::decimal", "f::decimal(9)"],
    "as_decimal N": ["i::decimal(5,1)", "(i * 0.25)::decimal(4,1)"],
    "as_decimal S": ["numeral::decimal(5,0)", "try_cast(junk as decimal)"],
    "as_float N": ["i::double", "f::float", "i::float / 3", "p::double"],
    "as_float S": ["numeral::double", "try_cast(junk as double)"],
    "as_boolean N": ["i::boolean", "f::boolean"],
    "as_boolean S": ["truth::boolean", "try_cast(junk as boolean)"],
    "as_date S": ["moment::date", "try_cast(junk as date)"],
    "as_date T": ["t::date", "date(t)"],
    "as_timestamp S": ["moment::timestamp", "try_cast(junk as timestamp)"],
    "as_timestamp D": ["d::timestamp"],
    "as_string F": ["f::varchar", "(f * 1000)::text"],
    "as_string A": ["i::varchar", "p::varchar", "d::varchar", "t::varchar", "(i * 0.25)::varchar"],
    "// I I": ["i // nullif(i2, 0)"],
    "// X X": ["f // nullif(f2, 0)", "i // 0.4"],
    "% E E": ["i % nullif(i2, 0)", "i % 0.4"],
    "mod E E": ["mod(i, nullif(i2, 0))"],
    "% X X": ["f % f2", "wild % wild2"],
    "mod X X": ["mod(f, i)"],
    "round N": ["round(i)", "round(f)", "round(wild)", "round(i * 0.25)"],
    "round E Z": ["round(i * 0.25, 1)", "round(i * 5, -1)", "round(i * 2.5, -1)", "round(i, 2)"],
    "round F Z": [f"round({x}, {n})" for x in ("f", "wild", "(id - 80) / 200") for n in (2, 0, -1)],
    "log X X": ["log(abs(i) + 2, abs(f) + 0.5)"],
    "random ": ["random() between 0 and 1"],
    "lpad S I S": ["lpad(s, i::int, s2 || '.')"],
    "rpad S I S": ["rpad(s, i::int, s2 || '.')"],
    "like_escape S S Q": ["s like 'a!%' escape '!'", r"s like '_\%' escape '!'"],
    "regexp_extract S R Z": [r"regexp_extract(s, '(\d+)y(\d)|(a)', 2)"],
    "+ D I": ["d + i::int", "d + 1"],
    "date_add D I": ["date_add(d, i::int)"],
    "- D I": ["d - i::int"],
    "+ I D": ["i::int + d"],
    "+ T V": ["d + interval (i) month", "t + interval '2 days 3 hours'", "d + interval 1 day"],
    "make_date I I I": ["make_date(2000 + i, 2, abs(i2) + 1)"],
    "to_years I": ["d + to_years(i::int)"],
    "to_months I": ["t - to_months(i::int)"],
    "to_seconds X": ["to_seconds(i)", "to_seconds(i / 4)"],
    "strptime S J": ["strptime(strftime(t, '%d %b %Y%m %H:%M:%S'), '%d %b %Y%m %H:%M:%S')"],
    "mode A": ["mode(least(id, 80))"],
    "quantile_cont F E": [
        "quantile_cont(f, 0.3)",
        "percentile_cont(0.9) within group (order by f)",
    ],
    "quantile_cont I E": ["quantile_cont(i, 0.3)"],
    "quantile_disc N E": [f"quantile_disc(i, {x})" for x in (0, 0.25, 0.3, 0.5, 0.7, 1)],
    "quantile N E": ["quantile(f, 0.5)"],
    "any_value A": ["any_value(case when id >= 120 then s end)"],
    "count_star ": ["count(*)"],
    "count ": ["count(*) over ()"],
    "lag C Z C": ["lag(i, 2, 0.5::int) over w", "lag(s, 1, s2) over w"],
    "lead C Z C": ["lead(f, 1, 0) over w"],
}
for name in "arg_max", "argmax", "max_by", "arg_min", "argmin", "min_by":
    OWN[f"{name} A A"] = [f"{name}(s, nullif(id, 7))"]
for name in "string_agg", "listagg", "group_concat":
    OWN[f"{name} W"] = [f"{name}(s order by id desc)"]
    OWN[f"{name} W Q"] = [f"{name}(i, '; ' order by f, id)"]
for name in "contains", "list_contains", "array_contains":
    OWN[f"{name} L A"] = [f"{name}(l, i)", f"{name}([s, 'a'], s2)"]
for name in "list", "array_agg":
    OWN[f"{name} A"] = [f"{name}(i) filter (id < 20)", f"len({name}(distinct i))"]
for name in "first", "last":
    OWN[f"{name} A"] = [f"{name}(s) filter (id < 40)"]
WINDOWS = "first_value last_value row_number rank dense_rank percent_rank cume_dist "
WINDOWS += "ntile lag lead nth_value"


def cases(name, parameters):
    if own := OWN.get(f"{name} {parameters}"):
        return own
    wanted = parameters.rstrip("*").split()
    pools = [ARGUMENTS.get(each, [each]) for each in wanted + wanted[-1:] * ("*" in parameters)]
    found = []
    for arguments in itertools.islice(
        zip(*map(itertools.cycle, pools), strict=True) if pools else [()],
        max(map(len, pools), default=1),
    ):
        arguments = [x.replace("@", ("", "2", "3", "")[at]) for at, x in enumerate(arguments)]
        spelling = SPELLINGS.get(name, f'"{name}"({", ".join(["{}"] * len(arguments))})')
        found.append(spelling.format(*arguments) + " over w" * (name in WINDOWS.split()))
    # The order of adding, which neither promises, would show in the sums of wild numbers.
    return [x for x in found if "wild" not in x or "#O" not in RULES[name][parameters]]


def placed(name, parameters, field):
    """A case as a query's field, and the rest of that query, which many cases share."""
    if name in WINDOWS.split():
        order = "i" if "rank" in name or name == "cume_dist" else "id"
        field = field.replace("over w", f"over (partition by p order by {order})")
    elif "#O" in RULES[name][parameters]:
        return field, "from e group by g order by g"
    return field, "from e order by id"


QUERIES = """
select id, i + 1 as j, j * 2, -2 ^ 2, 7 / 2, 1e3, 2.7::int, 'a\\b''${x}', null from e where j > 2
select id, case i when 1 then 0.5 when 2 then f else 1 end, case when i then 'a' end, p = 1, p is true, ifnull(s, s2) from e
select id, d > '2024-01-31', t >= date '2024-01-31', d in ('2024-02-29', null), i not in (1, null) from e
select id, numeral = 3, l[1], l[-1], i in [1, 2], s not like 'a%', s not like '!_%' escape '!', s ilike 'É%', s similar to 'a.' from e
select id, trim(leading 'a' from s), substring(s from 2 for 3), position('b' in s), d - '2024-01-01'::date from e
select id, extract(year from t), extract(epoch from t - t2), t - t2 > interval 36 hour, date_part('seconds', t) from e
select id, date_diff('day', '2024-01-01', d), year(current_date) > 2000, now() >= today() from e
select i, s, id from e order by i desc, s nulls first, 3 limit 30 offset 5
select -i as i, id from e order by i, id
select -i as i, id from e order by i + 0, id
select s from e order by f, e.id desc
select distinct p, i from e order by all desc
select distinct on (p, i) id, s from e order by p, i, f desc, id
select i % 2 as k, count(*), sum(f) filter (where p), count(distinct s), avg(distinct i2) from e group by k
select i // 2 as i, count(*) from e group by i
select upper(s) as u, 1, max(i) + 1 from e group by all having u <> 'A' and count(*) > 3 order by sum(id), 1
select p, sum(i) as i from e group by 1 having i > 50 and sum(i) < 1000 order by -sum(i)
select i + 1 as i, count(*) from e group by i + 1 having i + 1 > 2
select i, sum(id) as id, rank() over (order by sum(id)), sum(sum(id)) over () from e group by i having min(g) > 1
select count(*), sum(i), max(s), count_if(p), list(i), bool_or(p), median(f) from e where id < 0
select p, p2, grouping(p, p2), sum(i) from e group by cube (p, p2)
select p, count(*), string_agg(distinct s, '' order by s) from e group by rollup (p)
select id, lag(i) over w, rank() over w, first_value(i) over w from e window w as (order by id rows 2 preceding)
select a.id, m from e a, lateral (select max(id) as m from e where g = a.g)
select id from e qualify row_number() over (partition by p order by id desc) <= 3 order by id limit 4
select id, row_number() over (order by id) as i from e qualify i = 2
select id, rank() over (order by i) as place from e qualify place < 30
select id, sum(i) over (order by i2), avg(f) over w, count(*) over (), median(i) over (partition by p) from e window w as (order by id rows between 2 preceding and 1 following)
select id, sum(i) over (order by i2 desc range between 2 preceding and current row), count(*) over (order by f range 0.5 preceding), max(i) over (order by d range interval 30 day preceding) from e
select id, last_value(i ignore nulls) over (order by id), lag(s ignore nulls) over (order by id), min(i) over (order by id rows between 1 following and unbounded following), sum(i) filter (p) over (order by id) from e
select max(n) from (select row_number() over () as n from e)
select * from (select id, i from e) a join (select i, g from e where id < 9) b using (i)
select *, a.i, b.i from (select id, i from e where i > 0) a full join (select g, i from e where id < 9) b using (i)
select * from (select id, i from e where id < 5) natural right join (select g, i from e where id < 9)
select a.id, b.id, c.id from e a left join e b on a.id = b.i and b.p, e c where c.id = a.g
select a.id, b.id, c.id from e a left join (e b join e c on b.id = c.i) on a.id = b.id
select id from e semi join (values (1), (2.5), (null)) v(n) on i = n
select id from e anti join (select 1 as i) using (i)
select a.* exclude (g) replace (i * 2 as i) from (from e select id, g, i) a
select id, (select max(id) from e b where b.i = a.i), (select avg(f) from e) from e a where exists (from e where i = a.id)
select id, i in (select i2 from e where id < 9), i not in (select i2 from e where i2 > 2 or i2 is null) from e
select id from e where i not in (select i2 from e where i2 > 2) or s = any (select s2 from e where id < 3)
with e(n) as (select i from e), b as (with e as (select n + 1 as n from e) from e) select * from b join e using (n)
select i from e union select f from e union all (select id from e order by id desc limit 2) order by i
select i from e except all select i2 from e intersect select i3 from e
select i + 1 as i, count(*) from e group by i + 1 order by -(i + 1) % 3, 1
select i + 1 as i, count(*) from e group by i + 1 qualify sum(i + 1) over (order by count(*), min(id)) > 5
select -i as i, count(*) from e group by e.i having i > 0
select id, (select count(*) from e b where b.i = a.id), (select s from e where i = a.id order by id limit 1) from e a
select id from e where not (p and i in (select i2 from e where id < 40 and (i2 > 2 or i2 is null)))
select id from e where p or i not in (select i2 from e where i2 > 2 or i2 is null)
select * from (select i, id from e where id < 5) right join (select g, i from e where id < 9) using (i) join (select 12 as i) using (i)
select id, round(f / (select max(f) from e), 3), f / i / i2, (i * 0.123456)::decimal(34, 6) * 0.123 from e
select d, null from e union all select t, s from e
""".strip().split("\n")


MARKED = [
    ("select id, strpos(?, ?), s = ?, ? from e order by id offset ? limit ?", ["abc", "c", "it's", "\\' --", 2, 5]),
    ("select id + ? from e qualify row_number() over (order by id) > ? order by id limit ?", [100, 1, 5]),
    ("select id, i in ?, s in ?, d in ?, t in ?, i not in ?, f in ?, f > ?, i = ? from e", [[1, None], TEXTS[9:], [date(2024, 2, 29)], POOLS["t"][:2], [], [1, 2.675, 1e-4], 0.1, None]),
    ("select i + $2, round(avg(f), $1) from e group by i + $2", [1, 2**40]),
]  # fmt: skip


def translated(duck, query, values=()):
    """For a server that has the rows as the view `edges`."""
    duck.connection.register("e", EDGES)
    return for_spark(duck, query, values, {"e": "edges"})[0]
