-- The pollutants and ways of sampling for which the whole-road rate was estimated.
select
    model,
    pollutant,
    sampling_period_s,
    penetration,
    draws
from emission_errors
where recording = $recording and truth = $truth and mean_pct is not null
order by model != 'moves', pollutant != 'HC', model desc, pollutant asc
