-- The estimated emission rate of all the traffic on the whole stretch, by the models but MOVES.
-- Beyond 1,000 time steps, neighbours are averaged.
with rates as (
    select
        model,
        pollutant,
        unit,
        t_start_s,
        sum(estimated_rate) as estimated_rate,
        sum(corrected_rate) as corrected_rate,
        ceil(
            row_number() over (kinds order by t_start_s) / ceil(count(*) over kinds / 1000)
        ) as step
    from estimated_emissions
    where recording = $recording and estimated_rate is not null and model != 'moves'
    group by model, pollutant, unit, t_start_s
    window kinds as (partition by model, pollutant)
)

select
    model,
    pollutant,
    unit,
    min(t_start_s) as t_s,
    avg(estimated_rate) as estimated_per_s,
    avg(corrected_rate) as corrected_per_s
from rates
group by model, pollutant, unit, step
order by pollutant != 'HC', model desc, pollutant asc, t_s asc
