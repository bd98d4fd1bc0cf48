"""What every stage shares: months, rates, notice ids, the tables and the law."""
