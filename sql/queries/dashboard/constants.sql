-- Where the constants of a recording's fundamental diagram come from.
select source from model_constants
where recording = $recording
