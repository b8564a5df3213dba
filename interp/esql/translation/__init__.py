"""SELECT and EXEC on an attached table, as SQL that gives what they would give in memory."""
