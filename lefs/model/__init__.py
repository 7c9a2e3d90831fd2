"""The shop, its learning laws, and the makespan. Import these names from `lefs`."""
