"""The functions, operators and casts that are translated. The tests try each on Spark and DuckDB.

A rule is `names (parameters) Spark's SQL`, and the first that fits a call is taken. Its value is
then cast to the type that DuckDB would give. In the SQL, `@` is the name, `#1` the first argument,
`#*` all of them, `#+` all but the first, and `#S` a decimal's scale. `#D` is the place for
DISTINCT, `#W` for an aggregate's own ORDER BY, and `#O` for FILTER, IGNORE NULLS and OVER. With no
SQL, the call stays as it is.
"""

import re
from collections.abc import Callable

from interp.sql.database import literal

# The kinds of value that a parameter takes, and the type that it casts them to. I is integer,
# M decimal, F float, P boolean, S string, D date, T timestamp, V interval and L list. `*` repeats.
PARAMETERS = {kind: (kind, "") for kind in "FSVL"} | {
    "I": ("IP", ""),
    "E": ("IMP", ""),
    "N": ("IMFP", ""),
    "X": ("IMFP", "DOUBLE"),
    "P": ("PI", "BOOLEAN"),
    "D": ("D", "DATE"),
    "T": ("DT", "TIMESTAMP"),
    "W": ("IMFPSDT", "VARCHAR"),
    "A": ("IMFPSDTVL", ""),
    "C": ("IMFPSDTV", ""),  # all of these are cast to one type
}

# Spellings of a number or a date that only one of them reads. A rule fails on such a value.
_NUMERAL = r"'(?i)\\d_\\d|^\\W*0[xb]|^[-+.\\de\\s]+[df]\\s*$'"
_ISO = r"\\d{4}-\\d\\d?-\\d\\d?([ T]\\d\\d:\\d\\d(:\\d\\d(\\.\\d+)?)?)?$"
_MOMENT = rf"'^(?!{_ISO})(?i)\\W*(T?\\d|inf|epoch)'"
_ODD = "raise_error('this value is not known to give the same as in DuckDB: ' || #1)"
_TEXT = rf"""
equal (C C) #1 = #2
notequal (C C) #1 <> #2
lessthan (C C) #1 < #2
greaterthan (C C) #1 > #2
lessthanorequalto (C C) #1 <= #2
greaterthanorequalto (C C) #1 >= #2
not_distinct_from (C C) #1 <=> #2
distinct_from (C C) not #1 <=> #2
between (C C C) #1 between #2 and #3
in (C C*) #1 in (#+)
is_null (A) #1 is null
is_not_null (A) #1 is not null
not (P) not #1
and or (P P) #1 @ #2
coalesce greatest least (C C*)
nullif (C C)
if (P C C)

as_integer (F) rint(#1)
as_integer (E) round(#1)
as_integer (S) if(#1 rlike {_NUMERAL}, {_ODD}, round(cast(#1 as decimal(38, 18))))
as_decimal (F) round(#1 * pow(10, #S)) / pow(10, #S)
as_float as_decimal as_boolean (N) #1
as_float as_decimal (S) if(#1 rlike {_NUMERAL}, {_ODD}, #1)
as_boolean (S) if(#1 rlike '\\s', {_ODD}, #1)
as_date as_timestamp (S) if(#1 rlike {_MOMENT}, {_ODD}, #1)
as_date (T) #1
as_timestamp (D) #1
as_string (F) if(#1 <> 0 and not abs(#1) between 1e-4 and 999999999999999e1, {_ODD},
    regexp_replace(string(cast(string(#1) as decimal(38, 21))), '(?<!\\.)0+$', ''))
as_string (A) #1

+ - * (N N) #1 @ #2
+ - (N) @ #1
/ (X X) #1 * if(#2 = 0, pow(#2, -1), 1) / if(#2 = 0, 1, #2)
// (I I) #1 div #2
// (X X) #1 / #2
% mod (E E) #1 % #2
% mod (X X) if(#2 = 0, #1 * double('nan'), #1 % #2)
& | (I I) #1 @ #2
^ ** pow power (X X) if(#1 = 1 and #2 is not null, 1, pow(#1, #2))
abs (N)
sign (N) nanvl(sign(#1), 0)
floor (F) rint(#1) - int(rint(#1) > #1)
ceil ceiling (F) rint(#1) + int(rint(#1) < #1)
trunc (F) #1 - if(abs(#1) < 1e16, #1 % 1, 0)
floor ceil ceiling (E)
trunc (E) #1 - #1 % 1
round (N)
round (E Z)
round (F Z) if(#2 >= 0 and abs(#1 * pow(2, #2 + 1) % 1) between 1e-300 and 1,
    double(replace(format_number(#1, #2), ',')), round(#1, #2))
sqrt cbrt exp sin cos tan asin acos atan sinh cosh tanh degrees radians (X)
atan2 (X X)
ln log2 log10 (X) if(#1 <= 0, if(#1 = 0, double('-inf'), double('nan')), @(#1))
log (X) if(#1 <= 0, if(#1 = 0, double('-inf'), double('nan')), log10(#1))
log (X X) if(#1 <= 0 or #2 <= 0, {_ODD}, log10(#2) / log10(#1))
isnan (X) #1 = double('nan')
isfinite (X) abs(#1) < double('inf')
pi random ()

|| (W W) #1 || #2
concat (W*) concat_ws('', #*)
concat_ws (S W*)
length len char_length (S)
strlen (S) octet_length(#1)
upper ucase (S)
    if(length(upper(replace(#1, 'ß'))) > length(#1), {_ODD}, upper(replace(#1, 'ß', 'ẞ')))
lower lcase (S) lower(translate(#1, 'İΣ', 'iσ'))
trim (S) regexp_replace(#1, '^\\p{{Zs}}+|\\p{{Zs}}+\\z', '')
ltrim (S) regexp_replace(#1, '^\\p{{Zs}}+', '')
rtrim (S) regexp_replace(#1, '\\p{{Zs}}+\\z', '')
trim (S S) btrim(#1, #2)
ltrim rtrim (S S) @(#2, #1)
substring substr (S I) substr(#1, #2)
substring substr (S I I) substr(#1, greatest(1, if(#2 < 0, length(#1) + #2 + 1, #2) + least(#3, 0)),
    abs(#3) + least(0, if(#2 < 0, length(#1) + #2, #2 - 1) + least(#3, 0)) + #2 * 0)
left right (S I) @(#1, if(#2 < 0, length(#1) + #2, #2))
lpad rpad (S I S)
repeat (S I)
replace translate (S S S)
reverse (S) if(#1 rlike '[\\pM\\p{{Cf}}\\p{{So}}\\u1100-\\u11ff]|\\r\\n', {_ODD}, reverse(#1))
md5 ascii (S)
sha256 (S) sha2(#1, 256)
strpos instr position (S S) instr(#1, #2)
contains levenshtein (S S)
starts_with prefix ^@ (S S) startswith(#1, #2)
ends_with suffix (S S) endswith(#1, #2)
split_part (S S I) if(#2 = '', substr(#1, #3, int(#3 <> 0 and abs(#3) <= length(#1))),
    if(#3 = 0, left(#1 || #2, 0), split_part(#1, #2, #3)))
string_split str_split split (S Q)
    if(#1 || #2 = '', array(), split(#1, regexp_replace(#2, '\\p{{Punct}}', '\\\\$0')))
~~ (S S) #1 like replace(#2, '\\', '\\\\')
!~~ (S S) #1 not like replace(#2, '\\', '\\\\')
~~* (S S) translate(#1, 'İΣ', 'iσ') ilike translate(replace(#2, '\\', '\\\\'), 'İΣ', 'iσ')
!~~* (S S) translate(#1, 'İΣ', 'iσ') not ilike translate(replace(#2, '\\', '\\\\'), 'İΣ', 'iσ')
like_escape (S S Q) #1 like #2 escape #3
regexp_matches (S R) #1 rlike #2
regexp_matches (S R 'i') #1 rlike ('(?iu)' || #2)
regexp_full_match (S R) #1 rlike ('^(?:' || #2 || ')\\z')
regexp_extract (S R) regexp_extract(#1, #2, 0)
regexp_extract (S R Z)
regexp_replace (S G B) regexp_replace(#1, #2 || '(?<rest>(?s:.*))', #3 || '${{rest}}')
regexp_replace (S G B 'g') regexp_replace(#1, #2, #3)

+ - (D I) #1 @ int(#2)
+ (I D) #2 + int(#1)
- (D D) datediff(#1, #2)
- (T T) #1 - #2
+ - (T V) #1 @ #2
date_add (D I) #1 + int(#2)
date_add (T V) #1 + #2
+ - (V V) #1 @ #2
* (V I) #1 * #2
* (I V) #1 * #2
to_years (I) make_ym_interval(#1)
to_months (I) make_ym_interval(0, #1)
to_weeks (I) make_dt_interval(7 * #1)
to_days (I) make_dt_interval(#1)
to_hours (I) make_dt_interval(0, #1)
to_minutes (I) make_dt_interval(0, 0, #1)
to_seconds (X) make_dt_interval(0, 0, 0, #1)
year quarter month day dayofmonth dayofyear weekofyear hour minute second last_day (T)
week (T) weekofyear(#1)
doy (T) dayofyear(#1)
dayofweek weekday dow (T) dayofweek(#1) - 1
isodow (T) weekday(#1) + 1
isoyear (T) extract(yearofweek from #1)
millisecond (T) floor(extract(second from #1) * 1000)
dayname (T) date_format(#1, 'EEEE')
monthname (T) date_format(#1, 'MMMM')
epoch (T) unix_micros(timestamp(#1)) / 1e6
epoch (V) cast(#1 + make_dt_interval(0) as decimal(38, 6))
epoch_ms (T) unix_millis(timestamp(#1))
epoch_ms (I) timestamp_millis(#1)
date_trunc datetrunc (U T) date_trunc('#1', #2)
date_diff datediff ('week' T T) datediff(#3, #2) div 7
date_diff datediff (U T T) timestampdiff(#1, date_trunc('#1', #2), date_trunc('#1', #3))
make_date (I I I)
strftime (T Y) date_format(#1, #2)
strptime (S J) to_timestamp_ntz(#1, #2)

list_value (C*) array(#*)
length len array_length (L) size(#1)
array_extract list_extract (L I) if(#2 = 0, null, try_element_at(#1, int(#2)))
contains list_contains array_contains (L A)
    if(#1 is null or #2 is null and size(#1) > 0, null, array_contains(#1, #2) <=> true)

count_star count () count(*)#O
count min max (A) @(#D #1)#O
sum (N) sum(#D #1)#O
avg mean (X) avg(#D #1)#O
stddev stddev_samp stddev_pop variance var_samp var_pop (X) @(#D #1)#O
covar_pop covar_samp regr_intercept (X X) @(#1, #2)#O
regr_slope (X X) if(regr_sxx(#1, #2)#O = 0, double('nan'), regr_slope(#1, #2)#O)
corr (X X) if(regr_sxx(#1, #2)#O * regr_syy(#1, #2)#O = 0, double('nan'),
    try_divide(regr_sxy(#1, #2)#O, sqrt(regr_sxx(#1, #2)#O * regr_syy(#1, #2)#O)))
median (F) percentile(#1, 0.5)#O
median (I) percentile(#1, 0.5)#O
quantile_cont (F E) percentile(#1, #2)#O
quantile_cont (I E) percentile(#1, #2)#O
quantile_disc quantile (N E) percentile_disc(#2) within group (order by #1)#O
mode (A) mode(#1)#O
bool_and bool_or (P) @(#1)#O
count_if countif (P) sum(int(#1))#O
arg_max argmax max_by (A A) max_by(#1, if(#1 is null, null, #2))#O
arg_min argmin min_by (A A) min_by(#1, if(#1 is null, null, #2))#O
first last first_value last_value (A) @(#1)#O
any_value (A) first(#1, true)#O
string_agg listagg group_concat (W) listagg(#D #1, ',')#W#O
string_agg listagg group_concat (W Q) listagg(#D #1, #2)#W#O
list array_agg (A) transform(nullif(collect_list(#D struct(#1 as v))#O, array()), e -> e.v)
row_number rank dense_rank percent_rank cume_dist () @()#O
ntile (Z) ntile(#1)#O
lag lead (A) @(#1)#O
lag lead nth_value (A Z) @(#1, #2)#O
lag lead (C Z C) @(#1, #2, #3)#O
"""

_UNITS = r"(year|quarter|month|week|day|hour|minute|second)s?"
_FIELDS = {"Y": "yyyy", "m": "MM", "d": "dd", "H": "HH", "M": "mm", "S": "ss", "b": "MMM"}
_SHOWN = {"y": "yy", "B": "MMMM", "a": "EEE", "A": "EEEE", "j": "DDD", "I": "hh", "p": "a"}
_SHOWN |= {"-d": "d", "-m": "M", "g": "SSS", "f": "SSSSSS"}
# The part of RE2's syntax that Java reads alike, once `$` and `\s` are spelled out.
_ESCAPE = r"\\[dDwWsnt!-/:-@\[-`{-~]"
_ATOM = rf"{_ESCAPE}|\[\^?(?:{_ESCAPE}|[^\\\[\]&]|&(?!&))+\]|\(\?:|\((?!\?)|[^\\\[(]"


def string(text: str) -> str:
    return literal(text.replace("\\", "\\\\").replace("'", r"\u0027"))


def _pattern(text: str) -> str | None:
    atoms = re.findall(_ATOM, text)
    spelled = (r"\z" if atom == "$" else atom for atom in atoms)
    java = re.sub(r"\\.", lambda x: r"[ \t\n\f\r]" if x[0] == r"\s" else x[0], "".join(spelled))
    return string(f"(?d)(?:{java})") if "".join(atoms) == text else None


def _filled_pattern(text: str) -> str | None:
    """They differ on where to go on after an empty match."""
    try:
        return None if re.match(text, "") else _pattern(text)
    except re.error:
        return None


def _replacement(text: str) -> str | None:
    java = re.sub(r"\\(\d)|([$\d])", lambda x: f"${x[1]}" if x[1] else f"\\{x[2]}", text)
    return None if re.search(r"\\(?![1-9])", text) else string(java)


def _format(text: str, fields: dict[str, str]) -> str | None:
    parts = re.findall(r"%(-?.?)|([^%]+)", text)
    if "'" in text or not all(plain or field in fields for field, plain in parts):
        return None
    java = "\0".join(f"'{plain}'" if plain else fields[field] for field, plain in parts)
    return string(re.sub(r"(\w)\0(?=\1)", r"\1[]", java).replace("\0", ""))  # MM MM is not MMMM


# These parameters take a constant, and give its SQL, or None if it does not fit.
CONSTANTS: dict[str, Callable[[str], str | None]] = {
    "Z": lambda text: text if re.fullmatch(r"-?\d+", text) else None,
    "Q": string,
    "U": lambda text: unit[1] if (unit := re.fullmatch(_UNITS, text.lower())) else None,
    "R": _pattern,
    "G": _filled_pattern,
    "B": _replacement,
    "Y": lambda text: _format(text, _FIELDS | _SHOWN),
    "J": lambda text: _format(text, _FIELDS),
    "'g'": {"g": "g"}.get,
    "'i'": {"i": "i"}.get,
    "'week'": lambda text: text if text.lower() in ("week", "weeks") else None,
}

RULES: dict[str, dict[str, str]] = {}  # by name and parameters
for _names, _parameters, _sql in re.findall(r"(?m)^(\S.*?) \((.*?)\)(.*(?:\n .*)*)", _TEXT):
    for _name in _names.split():
        RULES.setdefault(_name, {})[_parameters] = (_sql.strip() or "@(#*)").replace("@", _name)
