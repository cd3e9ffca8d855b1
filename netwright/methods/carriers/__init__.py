"""Design for carriers who take their shortest open path: the algorithm `cutting_plane`."""
