-- The table macros, and how each is called.
select distinct function_name || '(' || array_to_string(parameters, ', ') || ')' as macro
from duckdb_functions()
where function_type = 'table_macro' and not internal and schema_name = 'main'
order by macro
