-- A recording's mean speed: distance over time.
select mean_speed_mps as speed_mps from mean_speeds
where recording = $recording
