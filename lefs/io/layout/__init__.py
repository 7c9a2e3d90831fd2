"""Where a table lies among a sheet's rows: its header, its body, and which way round it is."""
