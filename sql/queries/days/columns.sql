-- The columns of each table and view in the attached database $database.
select
    case when schema_name = 'main' then '' else schema_name || '.' end || table_name as relation,
    column_name,
    data_type
from duckdb_columns()
where database_name = $database
order by table_oid, column_index
