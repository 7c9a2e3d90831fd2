"""Reading shops from files, and writing shops and schedules."""
