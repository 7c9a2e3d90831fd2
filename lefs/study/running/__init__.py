"""Computing a study: on this machine or a cluster, into a folder that can be resumed."""
