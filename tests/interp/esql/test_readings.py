"""A statement is parsed once, and means what it would if it were parsed each time."""

from unittest import mock

import pytest

from interp import EliError, Session
from interp.esql import readings
from interp.esql.parser import Statement


def test_a_statement_in_a_loop_is_parsed_once():
    eli = Session()
    eli.eval("t<-([] once<-1 2 3);z<-0")
    with mock.patch.object(Statement, "query", autospec=True, side_effect=Statement.query) as query:
        eli.eval("for (i:1;3) z<-z+do 'EXEC SUM once FROM t WHERE once>=i'")
    assert (eli["z"], query.call_count) == (14, 1)


def test_a_name_may_change_its_role():
    eli, query = Session().eval, "do 'EXEC f-a FROM t'"
    eli("t<-([] a<-1 2);f<-10")
    assert eli(query).tolist() == [9, 8]
    eli(")erase f\n{f: x*3}")
    assert eli(query).tolist() == [-3, -6]
    eli("t.f<-5 7")
    assert eli(query).tolist() == [4, 5]
    eli(")erase f\nt<-([] a<-1 2)")
    with pytest.raises(EliError, match="no column f"):
        eli(query)


def test_a_local_hides_a_built_in_for_as_long_as_it_lasts():
    eli = Session().eval
    eli("t<-([] a<-1 2);q<-'EXEC prev-a FROM t'\n@.z<-g prev\nz<-do q\n@.")
    for _ in range(2):
        assert eli("(do q)~0n _1")
        assert eli("g 5").tolist() == [4, 3]


def test_the_source_may_change_a_role_that_the_fields_depend_on():
    eli = Session().eval
    eli("@.z<-source x\nif (x) prev<-5\nz<-([] a<-1 2)\n@.\nq<-'EXEC prev-a FROM source go'")
    assert eli("go<-0;(do q)~0n _1")
    assert eli("go<-1;do q").tolist() == [4, 3]


def test_a_star_follows_the_columns():
    eli = Session().eval
    for table, names in ("a<-,1;b<-2", "`a `b"), ("b<-,1;a<-2", "`b `a"), ("c<-,1", ",`c"):
        assert eli(f"t<-([] {table});(cols do 'SELECT * FROM t')~{names}")


def test_changing_a_result_leaves_the_statements_constants_alone():
    eli = Session().eval
    for _ in range(2):
        eli("t<-([] a<-1 2 3);r<-do 'EXEC 4 5 6 FROM t';u<-do 'LOAD TABLE u (a<-7 8)'")
        assert eli("r,u.a").tolist() == [4, 5, 6, 7, 8]
        eli("r[1]<-0;u.a[1]<-0")


def test_an_error_is_the_same_each_time():
    eli, reports = Session().eval, set()
    eli("t<-([] a<-1e308 2)")
    for _ in range(2):
        with pytest.raises(EliError) as caught:
            eli("do 'EXEC 1+a*a FROM t'")
        reports.add(str(caught.value))
    (report,) = reports
    assert report.split("\n")[:3] == ["domain error", "      EXEC 1+a*a FROM t", " " * 14 + "^"]


def test_only_so_many_are_kept():
    eli = Session().eval
    eli("t<-([] a<-1 2);for (i:1;200) r<-do 'EXEC a+',(+.i),' FROM t'")
    assert eli("r").tolist() == [201, 202]
    assert readings._slot.cache_info().currsize == readings._MOST_READINGS
