"""What the cells mean: the header, the columns' roles, the totals, and the rows to keep."""
