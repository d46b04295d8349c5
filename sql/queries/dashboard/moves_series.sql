-- The emission rate of all the traffic on the whole stretch, by MOVES.
-- Beyond 300 time steps, neighbours are averaged.
with rates as (
    select
        unit,
        t_start_s,
        sum(rate) as rate,
        ceil(row_number() over (order by t_start_s) / ceil(count(*) over () / 300)) as step
    from moves_emissions
    where recording = $recording and pollutant = $pollutant
    group by unit, t_start_s
)

select
    replace(rates.unit, 'g', 'kg') as unit,
    min(rates.t_start_s) as t_s,
    avg(rates.rate) / if(rates.unit = 'g', 1000, 1) as estimated_per_s
from rates
group by rates.unit, rates.step
order by t_s
