"""Tables in text, workbooks and Parquet, and the numbers, dates and units in their cells."""
