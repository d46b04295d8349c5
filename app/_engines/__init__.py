"""Where the models run. `interface` says what an engine does, and `choice` picks one."""
