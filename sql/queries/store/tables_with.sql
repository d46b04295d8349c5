-- The stored tables that have the column $column. Models are rebuilt, and so are left out.
select 'internal.' || c.table_name as relation
from duckdb_columns() as c
inner join duckdb_tables() as t on c.table_oid = t.table_oid
where
    c.database_name = 'memory' and c.schema_name = 'internal' and c.column_name = $column
    and 'internal.' || c.table_name not in (select b.relation from memory.internal.builds as b)
order by relation
