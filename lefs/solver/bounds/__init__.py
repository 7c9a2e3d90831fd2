"""Lower bounds. Each comes from a relaxation: an easier problem whose optimum is no higher."""
