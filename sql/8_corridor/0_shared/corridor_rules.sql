-- The thresholds of the corridor's measures. One row.
-- @inline internal.corridor_rules
select
    -- Queues are judged on five-minute means, in which stop-and-go waves even out.
    300000 as slot_ms,
    900000 as quarter_ms,
    3600000 as hour_ms,
    1000 as stretch_m,
    -- Four weeks, and an hour for a change of the clocks.
    (28 * 24 + 1) * 3600000::bigint as history_ms,
    -- Traffic is quiet at this share of the best speeds seen in its place.
    0.8::double as quiet_share,
    -- Data for so long a part of a day includes hours off the peak.
    12 as long_day_h,
    -- Chen, Skabardonis and Varaiya (2004): under 40 mph, with 20 mph more within 2 miles
    -- downstream, in five of seven 5-minute periods. Their speeds are for a road of 65 mph, and
    -- shrink in proportion on a slower one.
    29.06::double as freeway_mps,
    40 / 65 as slow_share,
    20 / 65 as recovery_share,
    3219 as recovery_m,
    1500000 as least_active_ms,
    600000 as longest_pause_ms,
    -- Traffic at half its free speed that has gained this much of it in one bin has left the queue.
    0.5::double as leaving_share,
    0.15::double as speeding_up_share,
    -- Slow places this close are one queue, and heads of queues this close one bottleneck.
    600 as same_queue_m,
    800 as same_place_m,
    -- Another day is part of a day's typical day if it has this share of that day's hours.
    0.9::double as peer_share,
    -- A verdict on a day takes so many others, and a difference in delay that a driver would feel.
    3 as least_peers,
    0.2::double as notable_share,
    30 as notable_s,
    -- Before and after: a day counts if it has this share of the hours compared.
    0.8::double as comparable_share
