-- The road's line (the bytes of its GeoJSON, in hexadecimal) and its coordinate system, if given.
select
    max(content) filter (name = 'road:' || $site) as line,
    nullif(max(content) filter (name = 'crs'), '') as crs
from internal.remembered
