"""One module a subcommand. Each imports its slow dependencies only when it runs."""
