"""`[]sql` on Spark: what is known to mean the same there is written in its SQL."""
