-- The columns of the database's own table or view $relation; none if there is no such thing.
select column_name
from duckdb_columns()
where
    database_name = 'memory'
    and schema_name || '.' || table_name in ($relation, 'main.' || $relation)
