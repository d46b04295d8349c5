-- What the traffic emitted and burnt, by the method of the US EPA's MOVES, with two older models
-- beside it. These are the figures of models, not measurements at a tailpipe.
-- @title Emissions inventory
-- @schedule 0 6 * * *
-- @for recordings, days
-- @param site text = null: Only this site.
-- @param recording text = null: Only this recording.
-- @param latest integer = 3: How many recordings to draw, the last loaded first.
-- @column per_vehicle_km: Per vehicle-km
-- @column outside_range_pct: Time outside the model's range (%)
-- @column time_minutes: Time in the recording (min)
-- @column rate_per_minute: Amount per minute
-- @column per_km_hour: Amount per km of road and hour

-- @table chosen
select
    recordings.recording,
    recordings.traffic,
    recordings.direction,
    bin_layout.bin_length_m,
    bin_layout.bin_duration_s,
    bin_layout.from_time_s,
    bin_layout.from_x_m,
    bin_layout.to_x_m - bin_layout.from_x_m as length_m,
    bin_layout.to_time_s - bin_layout.from_time_s as duration_s,
    row_number() over (order by recordings.recording_id desc) as recency
from internal.recordings as recordings
inner join bin_layout on recordings.recording = bin_layout.recording
where
    recordings.site = coalesce($site, recordings.site)
    and recordings.recording = coalesce($recording, recordings.recording);

-- @table models
select
    unnest(['moves', 'vt_micro', 'int_panis']) as model,
    unnest(['MOVES', 'VT-Micro', 'Int Panis']) as model_name,
    unnest([1, 2, 3]) as model_order;

-- The rate of all the traffic in each bin: estimated from probes, or else from every vehicle.
-- @table bin_rates
select
    recording,
    model,
    pollutant,
    unit,
    t_start_s,
    x_start_m,
    coalesce(corrected_rate, estimated_rate) as rate,
    true as estimated
from estimated_emissions
where
    recording in (
        select chosen.recording from chosen
        where chosen.recency <= $latest
    )
    and not (model = 'moves' and pollutant = 'CO2');

-- @table bin_rates
-- @needs moves_emissions
select
    * exclude (site, rate_low, rate_high),
    true as estimated
from moves_emissions
where
    recording in (
        select chosen.recording from chosen
        where chosen.recency <= $latest
    )
    and pollutant = 'CO2';

-- @table bin_rates
-- @needs true_emission_bins
select
    * exclude (truth, t_end_s, x_end_m),
    false as estimated
from true_emission_bins
where
    truth = 'edie'
    and recording in (
        select chosen.recording from chosen
        where chosen.recency <= $latest and chosen.traffic = 'complete'
        except
        select bin_rates.recording from bin_rates
    );

-- @table rates
select
    bin_rates.*,
    chosen.* exclude (recording),
    models.model_order,
    format(
        '{} in {} ({}), {}{}', bin_rates.pollutant, bin_rates.unit, models.model_name,
        bin_rates.recording, if(bin_rates.estimated, ', estimated', '')
    ) as series
from bin_rates
inner join chosen using (recording)
inner join models using (model)
where bin_rates.rate is not null;

-- An estimate of all the traffic goes before the figures of the loaded vehicles.
-- @table totals
select
    estimates.recording,
    estimates.model,
    estimates.pollutant,
    estimates.unit,
    'estimated' as basis,
    sum(coalesce(estimates.corrected_rate, estimates.estimated_rate) * chosen.bin_duration_s)
        as total,
    null::double as total_low,
    null::double as total_high,
    null::double as per_vehicle_km,
    null::double as outside_range_pct,
    1 as precedence
from estimated_emissions as estimates
inner join chosen using (recording)
where estimates.model != 'moves' and estimates.estimated_rate is not null
group by all;

-- @table totals
-- @needs moves_totals
select
    * exclude (site, truck_share, trucks_from),
    if(trucks_from = 'unknown', 'estimated, all as cars', 'estimated') as basis,
    1 as precedence
from moves_totals;

-- What a subset of the vehicles emitted is not the road's total, and so is left blank.
-- @table totals
-- @needs emission_totals
select
    * exclude (site, total, vehicle_km, traffic),
    if(traffic = 'complete', 'all vehicles', 'probes only') as basis,
    if(traffic = 'complete', emission_totals.total, null) as total,
    2 as precedence
from emission_totals;

-- @table inventory
select
    totals.recording,
    totals.pollutant,
    models.model_name as model,
    totals.unit,
    arg_min(totals.basis, totals.precedence) as basis,
    arg_min(totals.total, totals.precedence) as total,
    arg_min(totals.per_vehicle_km, totals.precedence) as per_vehicle_km,
    max(totals.outside_range_pct) as outside_range_pct,
    max(totals.total_low) as total_low,
    max(totals.total_high) as total_high,
    chosen.recency,
    models.model_order
from totals
inner join chosen using (recording)
inner join models using (model)
group by all;

-- @query The latest recording
-- MOVES is for the fleet of the settings, and its built-in PM leaves trucks out. Its 90% range
-- covers the number of vehicles and how they were driven, but not the rates or the fleet.
-- VT-Micro describes cars of the 1990s, and gives about 1.5 times the CO2 of a new one. Where much
-- of the driving is outside a model's range, its figures are unsure. Probes give a figure per
-- vehicle-km; a total needs a density as well.
-- @empty Emissions need trajectories, or else speeds and a density: give `probewave estimate` a
--   `--model`, a `--detector` or a `--penetration`.
select * exclude (recency, model_order)
from inventory
qualify recency = min(recency) over ()
order by model_order, pollutant != 'CO2', lower(pollutant);

-- @query When was it emitted?
-- Over the whole road. To draw other pollutants, build the database with `--pollutants`.
-- @chart line x=local_time|time_minutes y=rate_per_minute panel=series
-- @show chart
-- @empty A rate for the road needs either every vehicle or a scale for the probes:
--   give `probewave estimate` a `--model`, a `--detector` or a `--penetration`.
with steps as (
    select
        *,
        -- At most 120 steps, each of whole bins.
        floor(
            round((t_start_s - from_time_s) / bin_duration_s)
            / ceil(duration_s / bin_duration_s / 120)
        ) as step
    from rates
)

select
    recording,
    series,
    (min(t_start_s) + max(t_start_s + bin_duration_s)) / 120 as time_minutes,
    60 * sum(rate) / count(distinct t_start_s) as rate_per_minute,
    clock_time(recording, min(t_start_s)) as local_time
from steps
group by recency, model_order, recording, series, step
order by recency, model_order, series, step;

-- @query Where was it emitted?
-- Averaged over the recording. Traffic enters at the first stretch.
-- @chart bar x=stretch y=per_km_hour panel=series
-- @show chart
-- @empty
with stretches as (
    select
        *,
        -- At most 12 stretches, each of whole bins.
        floor(
            round((x_start_m - from_x_m) / bin_length_m) / ceil(round(length_m / bin_length_m) / 12)
        ) as part
    from rates
)

select
    recording,
    series,
    format(
        '{} to {} m', (direction * min(x_start_m))::bigint,
        (direction * max(x_start_m + bin_length_m))::bigint
    ) as stretch,
    3600 * 1000 * sum(rate * bin_duration_s / duration_s / bin_length_m)
    / count(distinct x_start_m) as per_km_hour
from stretches
group by recency, model_order, recording, direction, series, part
order by recency, model_order, series, part;

-- @query Totals of all recordings
-- The last loaded comes first. A total of all vehicles covers their whole trajectories;
-- an estimated one covers the bins that have a density.
-- @pivot across=emitted value=total
-- @column emitted: Pollutant, model and unit
-- @empty
select
    recording,
    basis,
    format('{}, {} ({})', pollutant, model, unit) as emitted,
    total
from inventory
where total is not null
order by recency, model_order, pollutant != 'CO2', lower(pollutant);
