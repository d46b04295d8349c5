-- What makes a DuckDB file a probewave database.
-- The scripts of this folder only add what is missing, so they also migrate an earlier format.

create schema if not exists internal;

-- One row. `version` is the file format's: see docs/storage.md.
create table if not exists internal.format (
    product varchar,
    version integer
);

-- The settings that the user gave, as JSON, by option name. The others have their defaults.
create table if not exists internal.given_settings (
    name varchar,
    given varchar
);

-- The relations that `build` made, with fingerprints of what each was made from.
create table if not exists internal.builds (
    relation varchar,
    kind varchar,
    state varchar,
    recipe varchar
);
