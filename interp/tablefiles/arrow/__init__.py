"""Arrow batches, and what passes as them: Parquet, Feather, data frames and DuckDB."""
