-- The tables, views and table macros. Until it is built, a database has only a few.
with relations as (
    select
        table_schema as schema_name,
        table_name as name
    from information_schema.tables
    where table_catalog = current_database()
    union
    select
        schema_name,
        function_name as name
    from duckdb_functions()
    where function_type = 'table_macro' and not internal
)

select case when schema_name = 'main' then name else schema_name || '.' || name end as name
from relations
