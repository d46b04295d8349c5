-- What decides which pages a daily database has.
select
    exists (select 1 from internal.days) as has_days,
    exists (select 1 from internal.detector_readings) as has_detectors,
    exists (select 1 from internal.remembered where name like 'road:%')
    or exists (select 1 from internal.segments where start_lat is not null)
    or exists (select 1 from internal.stations where lat is not null) as has_coordinates
