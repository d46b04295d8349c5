-- The driving at full rate that a day may learn from. One row per track.
-- @view internal.cycle_history
-- @history
select * from internal.kept_cycles
