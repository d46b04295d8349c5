-- estimate_emission_rates, with each rate after the model file's correction, or NULL without one.
-- @inline internal.corrected_emission_rates
with lines as (
    -- The intercept is for the whole stretch, and is shared among its bins by their rates.
    select
        rates.recording_id,
        rates.emission_id,
        rates.t_bin,
        max(fixes.slope) + coalesce(max(fixes.intercept) / nullif(sum(rates.rate), 0), 0) as factor
    from internal.estimate_emission_rates as rates
    inner join internal.estimate_corrections as fixes
        on rates.recording_id = fixes.recording_id and rates.emission_id = fixes.emission_id
    group by rates.recording_id, rates.emission_id, rates.t_bin
)

select
    rates.*,
    case when lines.factor is not null then greatest(lines.factor * rates.rate, 0) end
        as corrected_rate
from internal.estimate_emission_rates as rates
left join lines
    on
        rates.recording_id = lines.recording_id
        and rates.emission_id = lines.emission_id
        and rates.t_bin = lines.t_bin
