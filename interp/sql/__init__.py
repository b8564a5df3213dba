"""The databases behind `[]sql` and `[]attach`: DuckDB, Spark and SQLite."""
